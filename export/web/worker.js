// Runs the model away from the page's thread. `read` is all that an app of your own needs.

import * as ort from "./runtime/ort.wasm.bundle.min.mjs";

const FILES = ["photo.onnx", "runtime/ort-wasm-simd-threaded.wasm"];
// Phones limit a canvas's area, so the photo goes through one in strips.
const STRIP_ROWS = 256;

async function load() {
  const responses = await Promise.all(FILES.map(download));
  const total = responses.reduce((sum, { headers }) => sum + Number(headers.get("Content-Length")), 0);
  let received = 0;
  const count = (chunk, stream) => {
    received += chunk.length;
    postMessage({ status: "Downloading the model…", progress: received / total });
    stream.enqueue(chunk);
  };
  const [model, wasm] = await Promise.all(
    responses.map(({ body }) => new Response(body.pipeThrough(new TransformStream({ transform: count }))).arrayBuffer()),
  );
  postMessage({ status: "Preparing the model…" });
  Object.assign(ort.env.wasm, { wasmBinary: wasm, numThreads: 1 });
  // Optimising this graph takes seconds, and makes its reads no quicker.
  const session = await ort.InferenceSession.create(model, { graphOptimizationLevel: "disabled" });
  if (!session.outputNames.includes("polygon")) throw new Error("photo.onnx was exported without --photo");
  return session;
}

async function download(file) {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${file}`);
  return response;
}

/** On grey where it is transparent, so that both black and white text show. */
function rgb(bitmap) {
  const { width, height } = bitmap;
  const context = new OffscreenCanvas(width, STRIP_ROWS).getContext("2d", { willReadFrequently: true });
  const pixels = new Uint8Array(height * width * 3);
  context.fillStyle = "grey";
  for (let top = 0, to = 0; top < height; top += STRIP_ROWS) {
    context.fillRect(0, 0, width, STRIP_ROWS);
    context.drawImage(bitmap, 0, -top);
    const { data } = context.getImageData(0, 0, width, Math.min(STRIP_ROWS, height - top));
    // A canvas over the browser's limits stays empty, with no error.
    if (!data[3]) throw new Error("it is too large for this browser");
    for (let from = 0; from < data.length; from++) if (from % 4 < 3) pixels[to++] = data[from];
  }
  return new ort.Tensor("uint8", pixels, [1, height, width, 3]);
}

async function read(session, bitmap) {
  const { characters, confidence, polygon, line } = await session.run({ photo: rgb(bitmap) });
  const row = ({ data, dims }, index) => {
    const size = data.length / dims[0];
    return [...data.subarray(index * size, (index + 1) * size)];
  };
  return Array.from(line.data, (number, index) => ({
    text: String.fromCodePoint(...row(characters, index).filter(Boolean)),
    confidence: confidence.data[index],
    polygon: row(polygon, index),
    line: number,
  }));
}

const loading = load();
let queue = loading.then(
  () => postMessage({ ready: true }),
  (error) => postMessage({ fatal: error.message }),
);

// A session runs one photo at a time.
onmessage = ({ data: { id, bitmap } }) => {
  queue = queue.then(async () => {
    try {
      const session = await loading;
      postMessage({ id, status: "Reading…" });
      const start = performance.now();
      const words = await read(session, bitmap);
      postMessage({ id, words, seconds: (performance.now() - start) / 1000 });
    } catch (error) {
      postMessage({ id, error: error.message });
    } finally {
      bitmap.close();
    }
  });
};

// File names and read text reach the page only through `textContent` and `value`, never as HTML.

const PREVIEW_SIDE = 2048;
const $ = (id) => document.getElementById(id);
const worker = new Worker("worker.js", { type: "module" });
// The photo on show, and the newest one offered, which may still be decoding.
let shown, offered;
let broken = false;

/** `progress` is a share, or NaN if that is unknown. Without it, there is no bar. */
function report(status, progress) {
  $("status").textContent = status;
  $("progress").hidden = progress === undefined;
  if (Number.isFinite(progress)) $("progress").value = progress;
  else $("progress").removeAttribute("value");
}

function complain(error) {
  if (!broken) $("error").textContent = error;
}

function giveUp(cause) {
  report("");
  complain(`The model could not be loaded: ${cause}. Run “make web”, then reload this page.`);
  broken = $("choose").disabled = $("take").disabled = true;
}

async function offer(files) {
  if (broken) return;
  if (files.length !== 1) return complain(files.length ? "Give one photo at a time." : "That is not an image file.");
  const file = (offered = files[0]);
  // This applies the EXIF rotation.
  const bitmap = await createImageBitmap(file).catch(() => null);
  if (file !== offered || broken) return bitmap?.close();
  if (!bitmap) return complain(`${file.name} is damaged, or not an image that this browser opens. Try a JPEG or PNG.`);
  complain("");
  shown = { id: (shown?.id ?? 0) + 1, name: file.name };
  showPhoto(bitmap);
  showWords([]);
  if ($("progress").hidden) report("Reading…", NaN);
  worker.postMessage({ id: shown.id, bitmap }, [bitmap]);
}

function showPhoto(bitmap) {
  const scale = Math.min(1, PREVIEW_SIDE / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.ceil(side * scale));
  Object.assign($("preview"), { width, height, ariaLabel: shown.name });
  $("preview").getContext("2d").drawImage(bitmap, 0, 0, width, height);
  $("outlines").setAttribute("viewBox", `0 0 ${bitmap.width} ${bitmap.height}`);
  $("figure").hidden = false;
  $("hint").hidden = true;
}

function showWords(words) {
  const svg = (tag) => document.createElementNS($("outlines").namespaceURI, tag);
  const lines = [];
  $("outlines").replaceChildren();
  for (const { text, confidence, polygon, line } of words) {
    (lines[line] ??= []).push(text);
    const outline = $("outlines").appendChild(svg("polygon"));
    outline.setAttribute("points", polygon.join(" "));
    outline.appendChild(svg("title")).textContent = `${text} (${Math.floor(100 * confidence)}%)`;
  }
  $("text").value = lines.map((texts) => texts.join(" ")).join("\n");
  Object.assign($("copy"), { disabled: !words.length, textContent: "Copy" });
}

worker.onerror = () => giveUp("ONNX Runtime Web is missing, or did not start");
worker.onmessage = ({ data: { id, ready, fatal, status, progress, words, seconds, error } }) => {
  if (broken || (id && id !== shown.id)) return;
  if (fatal) giveUp(fatal);
  else if (ready) report("Ready.");
  else if (status) report(status, progress ?? NaN);
  else if (words) {
    const found = words.length ? `${words.length} word${words.length > 1 ? "s" : ""}` : "No text found";
    report(`${found} in ${shown.name} (${seconds.toFixed(1)} s).`);
    showWords(words);
  } else {
    report("");
    complain(`${shown.name} could not be read: ${error}`);
  }
};

for (const [button, input] of [[$("choose"), $("chooser")], [$("take"), $("camera")]]) {
  button.onclick = () => input.click();
  input.onchange = () => {
    if (input.files.length) offer(input.files);
    input.value = ""; // so that the same file can be chosen again
  };
}
document.onpaste = (event) => offer(event.clipboardData.files);
document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  if (event.type === "drop") offer(event.dataTransfer.files);
};
$("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText($("text").value);
    $("copy").textContent = "Copied";
  } catch {
    $("text").select();
    complain("The browser gave no access to the clipboard. The text is selected for you to copy.");
  }
};

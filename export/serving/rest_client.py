"""Read crops or photos through TF Serving's REST API. Needs only the standard library."""

import argparse
import base64
import json
import sys
import urllib.error
import urllib.request
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

# Crops are quicker together. Photos are not, and many would outlast the timeout.
BATCH_SIZE, BATCH_BYTES = 32, 250_000
TIMEOUT = 120


def batches(images: Sequence[bytes]) -> Iterator[list[bytes]]:
    batch: list[bytes] = []
    for image in images:
        if len(batch) == BATCH_SIZE or sum(map(len, batch)) >= BATCH_BYTES:
            yield batch
            batch = []
        batch.append(image)
    if batch:
        yield batch


def unpadded(prediction: dict[str, Any]) -> dict[str, Any]:
    """A photo's padded columns as a list of words. A crop's prediction has no padding."""
    if "words" not in prediction:
        return prediction
    rows = zip(*(prediction[k] for k in ("words", "confidence", "line", "polygon")), strict=True)
    words = [
        {"text": text, "confidence": confidence, "line": line, "polygon": polygon}
        for text, confidence, line, polygon in rows
        if line >= 0
    ]
    return {"text": prediction["text"], "valid": prediction["valid"], "words": words}


def read(images: Sequence[bytes], server: str, model: str = "words") -> Iterator[dict[str, Any]]:
    """For each image its `text`, whether it was `valid`, and its `confidence` or its `words`."""
    for batch in batches(images):
        instances = [{"b64": base64.b64encode(image).decode()} for image in batch]
        request = urllib.request.Request(
            f"{server.rstrip('/')}/v1/models/{model}:predict",
            json.dumps({"signature_name": "serving_default", "instances": instances}).encode(),
            {"Content-Type": "application/json"},
        )
        with urllib.request.urlopen(request, timeout=TIMEOUT) as response:
            yield from map(unpadded, json.load(response)["predictions"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", nargs="+", type=Path)
    parser.add_argument("--server", default="http://localhost:8501")
    parser.add_argument("--model", default="words")
    arguments = parser.parse_args()
    try:
        images = [path.read_bytes() for path in arguments.images]
        readings = list(read(images, arguments.server, arguments.model))
    except urllib.error.HTTPError as error:
        sys.exit(f"{arguments.server}: {error.code} {error.read().decode(errors='replace')}")
    except (urllib.error.URLError, ValueError) as error:
        sys.exit(f"{arguments.server}: {error}")
    except OSError as error:
        sys.exit(f"{error.filename or arguments.server}: {error.strerror or error}")
    for path, reading in zip(arguments.images, readings, strict=True):
        print(json.dumps({"path": str(path), **reading}))
    sys.exit(0 if all(reading["valid"] for reading in readings) else 1)


if __name__ == "__main__":
    main()

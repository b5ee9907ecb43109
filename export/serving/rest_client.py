"""Read crops through TF Serving's REST API. Needs only the standard library."""

import argparse
import base64
import json
import sys
import urllib.error
import urllib.request
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

BATCH_SIZE = 32


def read(images: Sequence[bytes], server: str, model: str = "words") -> Iterator[dict[str, Any]]:
    """For each image its `text`, `confidence`, and whether it was `valid`."""
    for start in range(0, len(images), BATCH_SIZE):
        batch = images[start : start + BATCH_SIZE]
        instances = [{"b64": base64.b64encode(image).decode()} for image in batch]
        request = urllib.request.Request(
            f"{server.rstrip('/')}/v1/models/{model}:predict",
            json.dumps({"signature_name": "serving_default", "instances": instances}).encode(),
            {"Content-Type": "application/json"},
        )
        with urllib.request.urlopen(request, timeout=30) as response:
            yield from json.load(response)["predictions"]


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

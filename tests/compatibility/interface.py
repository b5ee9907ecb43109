"""Describe what programs can rely on. Run in a release's checkout, it prints that release's record.

python /path/to/interface.py > interface-COMMIT.json
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import typer
from ai_edge_litert.interpreter import Interpreter

import keras_str
from keras_str import cli

PRETRAINED = Path(keras_str.__file__).parent / "pretrained"
IMAGES = Path(keras_str.__file__).parents[1] / "examples/images"
TINY = {
    "charset": "ab",
    "max_length": 3,
    "input": {"height": 16, "width": 32},
    "encoder": {"name": "compact", "width": 0.1, "blocks": [1, 1]},
    "decoder": {"name": "attention", "units": 4, "attention_units": 4},
}


def arguments(function):
    """By name: its place if it may be passed by position, and its default."""
    described = {}
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        open_ended = p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        default = "required" if p.default is p.empty and not open_ended else repr(p.default)
        described[p.name] = [place if p.kind == p.POSITIONAL_OR_KEYWORD else p.kind.name, default]
    return described


def python_names():
    import keras_str.model

    things = {name: getattr(keras_str, name) for name in keras_str.__all__}
    things |= {f"layers.{n}": getattr(keras_str.layers, n) for n in keras_str.layers.__all__}
    things["model.Recognizer"] = keras_str.model.Recognizer
    described = {}
    for name, thing in things.items():
        described[name] = arguments(thing.__init__ if inspect.isclass(thing) else thing)
        for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            if member[0] != "_" and str(getattr(value, "__module__", "")).startswith("keras_str"):
                described[f"{name}.{member}"] = arguments(value) if callable(value) else {}
    return described


def commands():
    return {
        name: {
            flag: [p.param_type_name, "required" if p.required else repr(p.default)]
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
        }
        for name, command in typer.main.get_command(cli.app).commands.items()
    }


def json_fields():
    def fields(value):
        if isinstance(value, dict):
            return {key: fields(entry) for key, entry in value.items() if key.isidentifier()}
        return fields(value[0]) if isinstance(value, list) and value else type(value).__name__

    def printed(*words):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            cli.app([*map(str, words), "--json"])
        return fields(json.loads(out.getvalue()))

    check = printed("check", IMAGES)
    return {
        "read": printed("read", IMAGES / "arch.jpg", "--beam", 2),
        "evaluate": printed("evaluate", IMAGES, "--baseline", "default"),
        "check": check | {"characters": {}},
        "Reading": {field.name: {} for field in dataclasses.fields(keras_str.Reading)},
    }


def tflite_signature(path):
    """Sizes that follow the charset are left out."""
    interpreter = Interpreter(str(path))
    runner = interpreter.get_signature_runner("serving_default")
    details = runner.get_input_details() | runner.get_output_details()
    tensors = {
        name: [d["dtype"].__name__, d["shape"].tolist()[: 2 if name == "logits" else None]]
        for name, d in details.items()
    }
    first_subgraph = interpreter.get_input_details() + interpreter.get_output_details()
    return {**tensors, "in order": [d["name"] for d in first_subgraph]}


def bundled_signatures():
    return {path.stem: tflite_signature(path) for path in sorted(PRETRAINED.glob("*.tflite"))}


def export_signatures():
    import onnxruntime
    import tensorflow as tf

    model = keras_str.Recognizer(TINY)
    with tempfile.TemporaryDirectory() as folder:
        lite, onnx, saved = (
            keras_str.export_model(model, Path(folder, name))
            for name in ("m.tflite", "m.onnx", "m")
        )
        session = onnxruntime.InferenceSession(onnx)
        return {
            "tflite": tflite_signature(lite),
            "onnx": {
                "inputs": [[i.name, i.type, i.shape[1:]] for i in session.get_inputs()],
                "outputs": [[o.name, o.type, len(o.shape)] for o in session.get_outputs()],
            },
            "saved_model": {
                key: {
                    name: [spec.dtype.name, spec.shape.as_list()]
                    for name, spec in (
                        f.structured_input_signature[1] | f.structured_outputs
                    ).items()
                }
                for key, f in tf.saved_model.load(saved).signatures.items()
            },
        }


def readings(model):
    images = (IMAGES / name for name in ("arch.jpg", "line.jpg", "price.jpg", "sign.jpg"))
    return [[r.text, r.confidence] for r in keras_str.Reader(model).read_batch(images)]


PARTS = (python_names, commands, json_fields, bundled_signatures, export_signatures)

if __name__ == "__main__":
    record = {part.__name__: part() for part in PARTS}
    files = sorted([*PRETRAINED.glob("*.keras"), *PRETRAINED.glob("*.tflite")])
    record["readings"] = {path.name: readings(path) for path in files}
    lines = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        for part, entries in record.items()
    )
    print("{\n" + "\n},\n".join(lines) + "\n}\n}")

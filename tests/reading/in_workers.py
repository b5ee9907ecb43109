"""Warm a reader up, then print what forked and spawned workers make of it."""

import functools
import json
import multiprocessing
import sys

import keras_str

IMAGE = "examples/images/arch.jpg"
OPTIONS = [{}, {"beam": 3}, {"allow": "ABEKRY"}, {"pattern": "B.*"}, {"lexicon": ["BAKERY", "zoo"]}]


def outcome(reader=None):
    try:
        return [(reader or inherited).read(IMAGE, **options).text for options in OPTIONS]
    except keras_str.KerasStrError as error:
        return str(error)


if __name__ == "__main__":
    inherited = keras_str.Reader(sys.argv[1], threads=2)
    results = {"parent": outcome()}
    for name, method, task in (
        ("inherited", "fork", outcome),
        ("pickled", "fork", functools.partial(outcome, inherited)),
        ("spawned", "spawn", functools.partial(outcome, inherited)),
    ):
        with multiprocessing.get_context(method).Pool(1) as pool:
            results[name] = pool.apply_async(task).get(200)
    print(json.dumps(results))

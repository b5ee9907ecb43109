"""Small models that between them have every stage."""

import numpy as np

from tests.helpers import TINY_ATTENTION, TINY_LOCALISER

LSTM = {"name": "bilstm", "units": 8, "depth": 1}
TALL = {"height": 48, "width": 64}
MODELS = {
    "lstm-ctc": {"sequence": LSTM},
    "tps-attention": {
        "rectifier": {"name": "tps", "points": 6, "localiser": TINY_LOCALISER},
        "sequence": LSTM,
        "decoder": TINY_ATTENTION,
    },
    "morn-ctc": {
        "rectifier": {
            "name": "morn",
            "width": 0.1,
            "vertical_only": True,
            "pool_signs_apart": True,
        }
    },
    "morn-two-way": {
        "input": {"height": 32, "width": 100},
        "rectifier": {"name": "morn", "width": 0.1, "gain": 0.1},
    },
    "grid-bidirectional": {
        "rectifier": {"name": "smooth-grid", "localiser": {**TINY_LOCALISER, "size": (8, 16)}},
        "encoder": {"name": "pointwise-resnet", "width": 0.05, "blocks": [1] * 5},
        "decoder": {**TINY_ATTENTION, "bidirectional": True, "embedding": 4},
    },
    "vgg-location": {
        "input": TALL,
        "encoder": {"name": "vgg", "width": 0.05},
        "decoder": {**TINY_ATTENTION, "location_aware": True},
    },
    "resnet-lstm": {
        "input": TALL,
        "encoder": {"name": "resnet", "width": 0.05, "blocks": [1] * 4},
        "decoder": {**TINY_ATTENTION, "cell": "lstm", "predicts_start": True},
    },
    "rcnn-colour": {
        "input": {**TALL, "channels": 3},
        "encoder": {"name": "rcnn", "width": 0.05, "iterations": 2},
    },
    "transformer-ctc": {
        "input": TALL,
        "sequence": {"name": "transformer", "units": 16, "depth": 2, "heads": 2},
    },
    "2d": {
        "encoder": {"name": "vgg-2d", "width": 0.06, "detection_weight": 1},
        "decoder": {"name": "attention-2d", "units": 8, "attention_units": 8},
    },
}


def perturbed(model):
    """Untrained rectifiers are the identity, which would hide a fault in exporting them."""
    rng = np.random.default_rng(0)
    model.set_weights([w + rng.normal(0, 0.05, w.shape) for w in model.get_weights()])
    return model


def stirred(model):
    """For deep models, which `perturbed` would blow up: only the rectifier leaves its start."""
    rng = np.random.default_rng(0)
    for weight in model.weights:
        if weight.path.endswith(("points/kernel", "offsets/kernel")):
            weight.assign(rng.normal(0, 0.01, weight.shape))
    return model

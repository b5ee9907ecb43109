# Starts from the first blocks of the trunk, and from the CTC head trained beside its decoder.
extends: [mobile, base.yaml]
training:
  init: trunk-3/last.keras
  train:
    - {path: words-1, weight: 48, augment: false}
    - {path: words-2, weight: 22, augment: false}
    - {path: data/train/iiit5k, weight: 3.5}
    - {path: data/train/svt, weight: 0.5}
    - {path: data/train/ic03, weight: 1}
    - {path: data/train/ic15, weight: 5}
    - {path: data/train/mlt, weight: 10, punctuated: false}
    - {path: data/train/totaltext, weight: 10, punctuated: false}
  steps: 3600
  batch_size: 256
  optimizer: {learning_rate: 2.5e-3, warmup: 0.01}
  seed: 6

# Fresh rendered words, seven to three real ones, while the rate falls to zero.
extends: [default, base.yaml]
training:
  init: trunk-2/last.keras
  train:
    - {path: words-3, weight: 70, augment: false}
    - {path: data/train/iiit5k, weight: 3.5}
    - {path: data/train/svt, weight: 0.5}
    - {path: data/train/ic03, weight: 1}
    - {path: data/train/ic15, weight: 5}
    - {path: data/train/mlt, weight: 10, punctuated: false}
    - {path: data/train/totaltext, weight: 10, punctuated: false}
  steps: 4000
  batch_size: 256
  optimizer: {learning_rate: 2.5e-3, warmup: 0.01}
  seed: 5

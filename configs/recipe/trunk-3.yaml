# More steps at a steady rate, for mobile to start from.
extends: [default, base.yaml]
training:
  init: trunk-2/last.keras
  train:
    - {path: words-1, weight: 75, augment: false}
    - {path: data/train/iiit5k, weight: 3}
    - {path: data/train/svt, weight: 0.5}
    - {path: data/train/ic03, weight: 1}
    - {path: data/train/ic15, weight: 4.5}
    - {path: data/train/mlt, weight: 8, punctuated: false}
    - {path: data/train/totaltext, weight: 8, punctuated: false}
  steps: 3000
  optimizer: {learning_rate: 2.5e-3, warmup: 0.02, decay: none}
  seed: 4

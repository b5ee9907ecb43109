# Fresh words, while the rate falls to zero.
extends: [default, base.yaml]
training:
  init: trunk-1/last.keras
  train: [{path: words-2, augment: false}]
  steps: 1600
  optimizer: {learning_rate: 4e-3}
  seed: 1

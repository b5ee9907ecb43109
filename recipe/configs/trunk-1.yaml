# Rendered words, from nothing, at a steady rate.
extends: [default, base.yaml]
training:
  train: [{path: words-1, augment: false}]
  steps: 5500
  optimizer: {learning_rate: 6e-3, warmup: 0.021818, decay: none}

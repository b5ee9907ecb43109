# The rate falls to zero.
extends: looks-3.yaml
training:
  init: looks-3/last.keras
  steps: 560
  optimizer: {learning_rate: 7e-4, warmup: 0.01, decay: linear}
  seed: 10

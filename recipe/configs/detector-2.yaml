# The rate falls to zero.
extends: detector-1.yaml
training:
  init: detector-1/last.keras
  steps: 2000
  optimizer: {learning_rate: 3e-3, warmup: 0.01, decay: linear}
  seed: 2

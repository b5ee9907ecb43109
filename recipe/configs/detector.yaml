# The rate falls to zero.
extends: detector-3.yaml
training:
  init: detector-4/last.keras
  steps: 3000
  optimizer: {learning_rate: 1e-3, warmup: 0.01, decay: linear}
  seed: 9

# The rate comes down in two steps.
extends: detector-3.yaml
training:
  init: detector-3/last.keras
  steps: 6600
  optimizer: {learning_rate: 2e-3}
  phases: [{length: 1}, {length: 1, rate_scale: 0.65}]
  seed: 7

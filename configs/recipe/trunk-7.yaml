# A lower rate, since the higher one no longer gains on real words.
extends: trunk-6.yaml
training:
  init: trunk-6/last.keras
  steps: 1200
  validate_every: 600
  averaging: 0.996
  optimizer: {learning_rate: 1.1e-3, warmup: 0.02}
  seed: 25

# The rate falls to zero, with more words in each step.
extends: looks-1.yaml
training:
  init: looks-1/last.keras
  steps: 993
  batch_size: 96
  line_batch_size: 32
  optimizer: {learning_rate: 1e-3, warmup: 0.01, decay: linear}
  seed: 8

# Starts from the first blocks of default, and from the CTC head trained beside its decoder.
extends: [default.yaml, mobile]
training:
  init: default/last.keras
  steps: 9000
  batch_size: 192
  line_batch_size: 32
  validate_every: 600
  optimizer: {learning_rate: 1.8e-3, warmup: 0.007, decay: linear}
  seed: 34

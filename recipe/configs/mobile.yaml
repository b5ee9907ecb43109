# Starts from the first blocks of default, and from the CTC head trained beside its decoder.
extends: [default.yaml, mobile]
training:
  init: default/last.keras
  steps: 16000
  batch_size: 304
  optimizer: {learning_rate: 1.8e-3, warmup: 0.01, decay: linear}
  seed: 46

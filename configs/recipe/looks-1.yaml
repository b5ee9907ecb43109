# The word model gains the line look and the accents, at a steady rate.
extends: [default, base.yaml, mixture.yaml]
model:
  charset: latin
  input: {grey: strongest}
  line: {}
training:
  init: words/last.keras
  steps: 1140
  batch_size: 64
  line_batch_size: 40
  optimizer: {learning_rate: 1.5e-3, warmup: 0.044, decay: none}
  seed: 7

# The bundled mobile goes on too, with the same data.
extends: [further.yaml, mobile]
model:
  charset: latin-plus
  early_exit: {depth: 1}
training:
  init: mobile
  # 3.7 million words and lines.
  steps: 10000
  batch_size: 304
  optimizer: {learning_rate: 1.2e-3, warmup: 0.01, decay: linear}
  seed: 46

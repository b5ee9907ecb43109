# The small word model gains the line look and the accents, while the rate falls to zero.
extends: [looks-3.yaml, mobile]
training:
  init: mobile-words/last.keras
  steps: 1012
  batch_size: 96
  line_batch_size: 44
  optimizer: {learning_rate: 1.3e-3, warmup: 0.03, decay: linear}
  seed: 11

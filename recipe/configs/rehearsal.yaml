# What `make rehearsal` trains both ways. A high rate moves the bundled weights far enough to compare.
extends: mobile
training:
  init: mobile
  train:
    - {path: rehearsal-words, weight: 3, augment: false}
    - {path: data/train/ic03, weight: 1, augment: strong, accented: false}
  val: data/val
  steps: 200
  batch_size: 32
  line_batch_size: 8
  validate_every: 100
  averaging: 0.9
  precision: float32
  optimizer: {learning_rate: 2e-3, warmup: 0.05}

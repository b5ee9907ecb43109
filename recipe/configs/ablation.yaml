# What the runs of `make ablation` share: the body of `mobile`, trained from nothing.
extends: default
model:
  charset: ascii
  input: {height: 32, width: 100, grey: luma}
  line: null
  early_exit: null
  encoder: {blocks: [1, 1]}
  sequence: {depth: 2}
training:
  # About three rendered words to two real ones. The small, cleanly labelled sets count extra.
  train:
    - {path: words-2, weight: 45, augment: false}
    - {path: data/train/iiit5k, weight: 3.4}
    - {path: data/train/svt, weight: 0.6}
    - {path: data/train/ic03, weight: 1.2}
    - {path: data/train/ic15, weight: 5}
    - {path: data/train/mlt, weight: 9, punctuated: false}
    - {path: data/train/totaltext, weight: 9, punctuated: false}
  val: data/val
  steps: 1800
  batch_size: 64
  validate_every: 1800
  optimizer: {learning_rate: 4e-3, warmup: 0.05}

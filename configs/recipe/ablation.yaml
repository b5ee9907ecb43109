# What the runs of `make ablation` share: the body of `mobile`, trained from nothing.
extends: [default, base.yaml, real-words.yaml]
model:
  input: {height: 32, width: 100}
  encoder: {blocks: [1, 1]}
  sequence: {depth: 2}
training:
  steps: 1800
  batch_size: 64
  validate_every: 1800
  optimizer: {learning_rate: 4e-3, warmup: 0.05}

# The word model gains the line look and the accents, at a steady rate.
extends: [default, base.yaml]
model:
  charset: latin
  input: {grey: strongest}
  line: {}
training:
  init: trunk-2/last.keras
  train:
    - {path: signs-12, weight: 88, looks: word, augment: false}
    - {path: lines-13, weight: 12, looks: word, augment: false}
    - {path: lines-13, weight: 95, looks: line, augment: false}
    - {path: signs-12, weight: 5, looks: line, augment: false}
  steps: 1350
  batch_size: 160
  line_batch_size: 28
  validate_every: 450
  optimizer: {learning_rate: 1.8e-3, warmup: 0.04, decay: none}
  seed: 14

# The long trunk: fresh rendered samples at a steady rate. The running average is what is scored.
extends: synthetic.yaml
training:
  init: synthetic/last.keras
  train:
    - {path: signs-21, weight: 90, looks: word, augment: false}
    - {path: lines-22, weight: 10, looks: word, augment: false}
    - {path: lines-22, weight: 95, looks: line, augment: false}
    - {path: signs-21, weight: 5, looks: line, augment: false}
  steps: 2975
  batch_size: 320
  line_batch_size: 48
  validate_every: 425
  averaging: 0.993
  optimizer: {learning_rate: 2.2e-3, warmup: 0.01714, decay: none}
  seed: 21

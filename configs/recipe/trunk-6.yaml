# The long trunk goes on, mostly on fresh samples.
extends: trunk-5.yaml
training:
  init: trunk-5/last.keras
  train:
    - {path: signs-23, weight: 68, looks: word, augment: false}
    - {path: signs-21, weight: 22, looks: word, augment: false}
    - {path: lines-24, weight: 10, looks: word, augment: false}
    - {path: lines-24, weight: 70, looks: line, augment: false}
    - {path: lines-22, weight: 25, looks: line, augment: false}
    - {path: signs-23, weight: 5, looks: line, augment: false}
  steps: 2400
  validate_every: 800
  optimizer: {warmup: 0.01}
  seed: 23

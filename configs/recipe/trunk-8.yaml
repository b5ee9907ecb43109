# Fresh signs at the lower rate.
extends: trunk-7.yaml
training:
  init: trunk-7/last.keras
  train:
    - {path: signs-26, weight: 72, looks: word, augment: false}
    - {path: signs-23, weight: 18, looks: word, augment: false}
    - {path: lines-24, weight: 5, looks: word, augment: false}
    - {path: lines-22, weight: 5, looks: word, augment: false}
    - {path: lines-24, weight: 35, looks: line, augment: false}
    - {path: lines-22, weight: 30, looks: line, augment: false}
    - {path: lines-13, weight: 30, looks: line, augment: false}
    - {path: signs-26, weight: 5, looks: line, augment: false}
  steps: 3600
  optimizer: {warmup: 0.007}
  seed: 26

# Fresh signs, while the rate falls to zero.
extends: trunk-3.yaml
training:
  init: trunk-3/last.keras
  train:
    - {path: signs-15, weight: 88, looks: word, augment: false}
    - {path: lines-13, weight: 12, looks: word, augment: false}
    - {path: lines-13, weight: 95, looks: line, augment: false}
    - {path: signs-15, weight: 5, looks: line, augment: false}
  steps: 950
  optimizer: {learning_rate: 1.8e-3, warmup: 0.01, decay: linear}
  seed: 16

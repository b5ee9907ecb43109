# Fresh rendered samples, while the trunk's rate falls to zero.
extends: trunk.yaml
training:
  init: trunk/last.keras
  steps: 2200
  validate_every: 550
  optimizer: {learning_rate: 6.0e-4, warmup: 0.007, decay: linear}
  seed: 29
  phases:
    - length: 1650
      train:
        - {path: signs-29, weight: 80, looks: word, augment: false}
        - {path: signs-27, weight: 10, looks: word, augment: false}
        - {path: lines-30, weight: 10, looks: word, augment: false}
        - {path: lines-30, weight: 65, looks: line, augment: false}
        - {path: lines-28, weight: 30, looks: line, augment: false}
        - {path: signs-29, weight: 5, looks: line, augment: false}
    - length: 550
      train:
        - {path: signs-31, weight: 90, looks: word, augment: false}
        - {path: lines-32, weight: 10, looks: word, augment: false}
        - {path: lines-32, weight: 95, looks: line, augment: false}
        - {path: signs-31, weight: 5, looks: line, augment: false}

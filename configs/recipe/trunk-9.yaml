# Fresh signs and lines at a lower rate, since the loss has stopped falling at the last one.
extends: trunk-8.yaml
training:
  init: trunk-8/last.keras
  train:
    - {path: signs-27, weight: 70, looks: word, augment: false}
    - {path: signs-26, weight: 20, looks: word, augment: false}
    - {path: lines-28, weight: 10, looks: word, augment: false}
    - {path: lines-28, weight: 70, looks: line, augment: false}
    - {path: lines-24, weight: 25, looks: line, augment: false}
    - {path: signs-27, weight: 5, looks: line, augment: false}
  steps: 3500
  validate_every: 500
  optimizer: {learning_rate: 6.0e-4}
  seed: 27

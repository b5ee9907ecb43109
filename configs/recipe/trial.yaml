# What the trials of benchmarks/trials.py share: four more minutes for the young trunk.
extends: trunk-4.yaml
training:
  init: trunk-4/last.keras
  train:
    - {path: signs-31, weight: 88, looks: word, augment: false}
    - {path: lines-32, weight: 12, looks: word, augment: false}
    - {path: lines-32, looks: line, weight: 100, augment: false}
  minutes: 4
  validate_every: 10000
  optimizer: {learning_rate: 1.2e-3, warmup: 0.05, decay: linear}
  seed: 20

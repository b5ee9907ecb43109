# What the trials of benchmarks/trials.py share: fifteen more minutes for the young trunk.
extends: trunk-5.yaml
training:
  init: trunk-5/last.keras
  train:
    - {path: signs-20, weight: 88, looks: word, augment: false}
    - {path: lines-13, weight: 12, looks: word, augment: false}
    - {path: lines-13, looks: line, weight: 100, augment: false}
  minutes: 15
  validate_every: 10000
  optimizer: {learning_rate: 1.2e-3, warmup: 0.05, decay: linear}
  seed: 20

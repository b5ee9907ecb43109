# The long stage, with fresh scenes. Those of scenes-3 take grounds from real photos.
extends: detector-1.yaml
training:
  init: detector-2/last.keras
  train:
    - {path: data/scenes/train/totaltext, weight: 47}
    - {path: data/scenes/train/ic15, weight: 17}
    - {path: ic03/train, weight: 8}
    - {path: scenes-2, weight: 14}
    - {path: scenes-3, weight: 14}
  steps: 11700
  optimizer: {learning_rate: 3e-3, warmup: 0.005, decay: none}
  validate_every: 1500
  seed: 3

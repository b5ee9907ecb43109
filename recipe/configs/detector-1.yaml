# The detector from nothing, at a steady rate.
extends: detector
training:
  init: null
  train:
    - {path: data/scenes/train/totaltext, weight: 45}
    - {path: data/scenes/train/ic15, weight: 21}
    - {path: ic03/train, weight: 8}
    - {path: scenes-1, weight: 26}
  val: data/scenes/val
  steps: 2400
  optimizer: {learning_rate: 4e-3, warmup: 0.03, decay: none}
  validate_every: 600
  photo_cache: 6000
  seed: 1

# The detector from nothing. Only 22% of rendered scenes are signs, so real photos get most weight.
extends: detector
detector: {lines: {}}
training:
  init: null
  train:
    - {path: data/scenes/train/totaltext, weight: 40}
    - {path: data/scenes/train/ic15, weight: 19}
    - {path: ic03/train, weight: 6}
    - {path: forms, weight: 7}
    - {path: scenes-5, weight: 28}
  val: detector-val
  steps: 40000
  optimizer: {learning_rate: 3e-3, warmup: 0.01, decay: linear}
  validate_every: 2000
  photo_cache: 6000
  seed: 10

# The bundled detector learns lines and direction, in about six hours on two CPU cores.
# Only 22% of rendered scenes are signs, so real photos keep over half of the weight.
extends: detector
detector: {lines: {}}
training:
  init: detector
  train:
    - {path: data/scenes/train/totaltext, weight: 35}
    - {path: data/scenes/train/ic15, weight: 13}
    - {path: ic03/train, weight: 5}
    - {path: forms, weight: 9}
    - {path: scenes-4, weight: 19}
    - {path: scenes-5, weight: 19}
  val: detector-val
  steps: 20000
  optimizer: {learning_rate: 3e-3, warmup: 0.01, decay: linear}
  validate_every: 2000
  photo_cache: 6000
  seed: 10

# Finds the words in whole photos. It adapts the bundled detector; init=null starts from nothing.
detector: {}
training:
  init: detector
  steps: 1000
  batch_size: 16
  optimizer: {name: muon, learning_rate: 1e-3, weight_decay: 0.05, warmup: 0.05, decay: linear}
  augment: 0.8
  validate_every: 250

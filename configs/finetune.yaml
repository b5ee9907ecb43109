# Adapts a trained model to your images. The model's config comes from `init`.
training:
  init: default
  steps: 1000
  batch_size: 32
  optimizer: {name: muon, learning_rate: 1e-3, warmup: 0.05, decay: linear}
  unknown_characters: add
  validate_every: 200

# What the -small presets change in their papers' training: minutes are too few for Adadelta.
model:
  input: {normalise: standardise}
training:
  steps: 1500
  batch_size: 64
  optimizer: {name: muon, learning_rate: 4e-3, decay: linear, warmup: 0.03}
  augment: 0.3
  validate_every: 500

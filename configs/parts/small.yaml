# What the -small presets change in their papers' training: a short run is too little for Adadelta.
model:
  input: {normalise: standardise, grey: strongest}
training:
  steps: 8000
  batch_size: 80
  optimizer: {name: muon, learning_rate: 3e-3, weight_decay: 0.05, decay: linear, warmup: 0.02}
  augment: 0.3

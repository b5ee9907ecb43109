# What the 24 models of Baek et al. 2019 share. A name such as TPS-ResNet-BiLSTM-Attn merges this
# file with the files of its parts.
model:
  charset: alphanumeric
  input: {height: 32, width: 100, resize: bicubic, normalise: symmetric}
training:
  steps: 300000
  batch_size: 192
  optimizer: {name: adadelta, learning_rate: 1, rho: 0.95, clip_norm: 5, warmup: 0, decay: none}
  augment: 0
  unknown_characters: remove
  validate_every: 2000
  protocol: 36

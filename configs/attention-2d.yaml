# Yang et al. 2017 (section 4). The paper gives no input size, temperature, decay or length.
model:
  charset: alphanumeric
  input: {height: 64, width: 160, channels: 3, normalise: symmetric}
  encoder: {name: vgg-2d, detection_weight: 10, half_life: 50000}
  decoder: {name: attention-2d, alignment: wasserstein, alignment_weight: 10, half_life: 50000}
training:
  steps: 375000
  batch_size: 64
  optimizer: {name: adadelta, learning_rate: 1, warmup: 0, decay: none}
  augment: 0
  unknown_characters: remove
  protocol: 36

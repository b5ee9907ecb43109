# RARE (Shi et al. 2016, section 4.1): three passes over 8 million words.
model:
  charset: alphanumeric
  input: {height: 32, width: 100, normalise: symmetric}
  rectifier:
    name: tps
    points: 20
    tanh: true
    gain: 1
    localiser: {filters: [64, 128, 256, 512], hidden: [1024, 1024], size: null, batch_norm: false, downsampling: pool}
  encoder: vgg
  sequence: {name: bilstm, units: 256, depth: 2}
  decoder: {name: attention, units: 256, location_aware: true}
training:
  steps: 375000
  batch_size: 64
  optimizer: {name: adadelta, learning_rate: 1, warmup: 0, decay: none}
  augment: 0
  unknown_characters: remove
  protocol: 36

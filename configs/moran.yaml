# MORAN (Luo et al. 2019, Tables 1 and 2, sections 3.4 and 4.2).
model:
  charset: alphanumeric
  input: {height: 32, width: 100, normalise: symmetric}
  rectifier: {name: morn, pooling: max, pool_stride: 1}
  encoder: {name: vgg, batch_norm: all, padded_pools: true}
  sequence: {name: bilstm, units: 256, depth: 2, projection: 256}
  decoder: {name: attention, units: 256, embedding: 256, fractional_pickup: true}
training:
  steps: 920000
  batch_size: 64
  optimizer: {name: adadelta, learning_rate: 1, warmup: 0, decay: none}
  # The paper gives the first phase tight crops: add `train: [{path: photos, crop: tight}]` to it.
  phases:
    - {name: recogniser alone, length: 600000, skip_rectifier: true, freeze: rectifier}
    - {name: rectifier alone, length: 20000, freeze: [encoder, sequence, decoder]}
    - {name: both, length: 300000, rate_scale: 0.01}
  augment: 0
  unknown_characters: remove
  protocol: 36

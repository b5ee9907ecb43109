version: 2
detector:
  width: 0.03
  blocks:
  - 1
  - 1
  - 1
  crop: 64
training:
  train:
  - path: packed
    weight: null
    augment: true
    punctuated: true
    cased: true
    accented: true
    spaced: true
    looks:
    - word
    - line
    crop: rectangle
  val: packed
  format: null
  encoding: null
  init: null
  steps: 4
  minutes: null
  batch_size: 2
  line_batch_size: null
  optimizer:
    name: muon
    learning_rate: 0.001
    weight_decay: 0.05
    clip_norm: null
    rho: 0.95
    epsilon: 1.0e-08
    warmup: 0.05
    decay: linear
  phases:
  - name: training
    length: 1.0
    freeze: []
    skip_rectifier: false
    rate_scale: 1.0
    train: []
  freeze: []
  averaging: 0.0
  augment: 0.8
  photo_cache: 1000.0
  unknown_characters: skip
  precision: float32
  sync_batch_norm: false
  cpu_devices: 1
  validate_every: 2
  protocol: exact
  seed: 0

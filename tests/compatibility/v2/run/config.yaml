version: 2
model:
  charset: aé
  max_length: 3
  input:
    height: 32
    width: 32
    channels: 1
    resize: bilinear
    normalise: standardise
    grey: luma
  rectifier:
    name: tps
    points: 4
    output_size:
    - 8
    - 16
    localiser:
      filters:
      - 2
      hidden:
      - 2
      size:
      - 4
      - 4
      batch_norm: true
      downsampling: stride
      summary: flatten
    tanh: false
    gain: 0.1
    align_corners: false
    outline_weight: 0.0
  encoder:
    name: compact
    width: 0.02
    blocks:
    - 1
    - 1
  sequence:
    name: transformer
    units: 2
    depth: 1
    heads: 1
    expansion: 2
  decoder:
    name: attention
    units: 3
    attention_units: 2
    cell: gru
    embedding: null
    location_aware: false
    fractional_pickup: false
    bidirectional: false
    forward_weight: 0.5
    predicts_start: false
    ctc_weight: 1.0
  line:
    max_length: 400
  calibration:
    word:
      slope: 1.0
      offset: 0.0
    line:
      slope: 1.0
      offset: 0.0
    character:
      slope: 1.0
      offset: 0.0
    prior_weight: 0.0
    favoured:
      slope: 1.0
      offset: 0.0
training:
  train:
  - path: words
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
  val: words
  format: null
  encoding: null
  init: null
  steps: 4
  minutes: null
  batch_size: 2
  line_batch_size: null
  optimizer:
    name: muon
    learning_rate: 0.003
    weight_decay: 0.05
    clip_norm: null
    rho: 0.95
    epsilon: 1.0e-08
    warmup: 0.02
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
  augment: 0.7
  unknown_characters: skip
  precision: float32
  sync_batch_norm: false
  cpu_devices: 1
  validate_every: 2
  protocol: exact
  seed: 0

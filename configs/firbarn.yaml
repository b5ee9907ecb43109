# Firbarn (Tables 1 and 2, section 3.3). The paper names no optimiser or length, so these are RARE's.
model:
  charset: alphanumeric-punctuation
  input: {height: 36, width: 128, normalise: symmetric}
  rectifier:
    name: smooth-grid
    rows: 3
    columns: 10
    order: 4
    output_size: [32, 100]
    localiser: {filters: [32, 64, 64, 128, 128, 256], hidden: [256], size: [32, 64], batch_norm: false, downsampling: pool}
  encoder: pointwise-resnet
  sequence: {name: bilstm, units: 256, depth: 2}
  decoder: {name: attention, units: 256, embedding: 512, bidirectional: true, forward_weight: 0.7}
training:
  steps: 375000
  batch_size: 64
  optimizer: {name: adadelta, learning_rate: 1, warmup: 0, decay: none}
  augment: 0
  unknown_characters: remove
  protocol: 36

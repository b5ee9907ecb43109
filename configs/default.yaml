# The most accurate bundled model. `make pretrained` trains its weights.
model:
  charset: latin-plus
  input: {height: 48, width: 128, grey: strongest}
  rectifier:
    name: tps
    points: 16
    output_size: [32, 100]
    localiser: {filters: [32, 64, 96, 96]}
    outline_weight: 30
  encoder: {name: compact, blocks: [2, 3]}
  sequence: {name: transformer, units: 192, depth: 3}
  decoder: {name: attention, units: 192, attention_units: 96, embedding: 48, ctc_weight: 0.5}
  line: {}
  early_exit: {threshold: 0.9}
training:
  steps: 10000
  batch_size: 128
  optimizer: {name: muon, learning_rate: 6e-3, weight_decay: 0.05, decay: linear}
  protocol: 36

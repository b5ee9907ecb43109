# The bundled model: a supervised TPS, the compact encoder, one BiLSTM and attention.
model:
  charset: ascii
  input: {height: 48, width: 128}
  rectifier: {name: tps, points: 16, output_size: [32, 100], outline_weight: 30}
  encoder: compact
  sequence: {name: bilstm, units: 128, depth: 1}
  decoder: {name: attention, units: 192, attention_units: 96, embedding: 48, ctc_weight: 0.5}
training:
  steps: 18000
  batch_size: 64
  optimizer: {name: muon, learning_rate: 2.5e-3, weight_decay: 0.05, decay: linear}
  protocol: 36

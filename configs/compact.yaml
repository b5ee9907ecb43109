# The quickest to train and to run: no rectifier, and CTC.
model:
  charset: ascii
  encoder: compact
  sequence: {name: bilstm, units: 128, depth: 1}
  decoder: ctc
training:
  steps: 10000
  optimizer: {name: muon, learning_rate: 3e-3, weight_decay: 0.05, decay: linear}

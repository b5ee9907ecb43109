# Starts from the first blocks of `synthetic`, and from the CTC head trained beside its decoder.
extends: [mobile, base.yaml, real-words.yaml]
training:
  init: synthetic/last.keras
  steps: 2200
  optimizer: {learning_rate: 3e-3}
  seed: 3

# Real words join in. The later stages of default and mobile both go on from here.
extends: [default, base.yaml, real-words.yaml]
training:
  init: trunk-1/last.keras
  steps: 3200
  optimizer: {learning_rate: 4e-3}
  seed: 2

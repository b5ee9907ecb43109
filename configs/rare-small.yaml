# RARE, narrow enough to train on a CPU in minutes.
extends: [rare, parts/small.yaml]
model:
  rectifier:
    gain: 0.05
    localiser: {filters: [8, 16, 32, 64], hidden: [128, 128], size: [16, 48]}
  encoder: {width: 0.25, batch_norm: all}
  sequence: {units: 96, depth: 1}
  decoder: {units: 128, attention_units: 64, ctc_weight: 0.5}

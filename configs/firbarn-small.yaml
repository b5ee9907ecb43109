# Firbarn, narrow enough to train on a CPU in minutes.
extends: [firbarn, parts/small.yaml]
model:
  rectifier:
    gain: 0.05
    localiser: {filters: [8, 16, 32, 32], hidden: [64], size: [16, 32]}
  encoder: {width: 0.25, filters: [96, 256, 384, 512, 512], blocks: [1, 2, 2, 1, 1]}
  sequence: {units: 96, depth: 1}
  decoder: {units: 128, attention_units: 64, embedding: 32, ctc_weight: 0.5}

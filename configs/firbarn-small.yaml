# Firbarn, narrow enough to train on a CPU. `make papers` trains its bundled weights.
extends: [firbarn, parts/small.yaml]
model:
  input: {height: 48}
  rectifier:
    outline_weight: 30
    localiser: {filters: [16, 32, 64, 64], hidden: [96], size: [24, 64], batch_norm: true, downsampling: stride}
  encoder: {width: 0.5, filters: [32, 96, 192, 192, 192], blocks: [1, 2, 3, 1, 1]}
  sequence: {units: 96, depth: 1}
  decoder: {units: 128, attention_units: 64, embedding: 32, ctc_weight: 0.5}

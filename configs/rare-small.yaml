# RARE, narrow enough to train on a CPU. `make papers` trains its bundled weights.
extends: [rare, parts/small.yaml]
model:
  input: {height: 48, width: 128}
  rectifier:
    output_size: [32, 100]
    gain: 0.1
    outline_weight: 30
    localiser: {filters: [16, 32, 64, 64], hidden: [128], size: [24, 64], batch_norm: true, downsampling: stride}
  encoder: {filters: [16, 32, 96, 96, 128, 128, 160], batch_norm: all}
  sequence: {units: 96, depth: 1}
  decoder: {units: 128, attention_units: 64, ctc_weight: 0.5}

# Yang et al.'s model, narrow enough to train on a CPU. `make papers` trains its bundled weights.
extends: [attention-2d, parts/small.yaml]
model:
  input: {height: 32, width: 160, channels: 1}
  encoder: {width: 0.25, blocks: [1, 2, 4, 4], detection_weight: 10, half_life: 300}
  decoder: {units: 176, attention_units: 96, embedding: 32, coordinate_channels: 32, half_life: 2000}

# Yang et al.'s model, narrow enough to train on a CPU in minutes.
extends: [attention-2d, parts/small.yaml]
model:
  input: {height: 32, width: 128, channels: 1}
  encoder: {width: 0.25, blocks: [1, 1, 2, 3], detection_weight: 3, half_life: 500}
  decoder: {units: 128, attention_units: 64, embedding: 32, coordinate_channels: 32, half_life: 1000}

# TPS-ResNet-BiLSTM-Attn, narrow enough to train on a CPU in minutes.
extends: [trba, parts/small.yaml]
model:
  rectifier:
    gain: 0.05
    localiser: {filters: [8, 16, 32, 64], hidden: [64], size: [16, 48]}
  encoder: {width: 0.1875, blocks: [1, 1, 1, 1]}
  sequence: {units: 96, depth: 1, projection: 128}
  decoder: {units: 128, attention_units: 64, ctc_weight: 0.5}

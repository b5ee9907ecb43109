# TPS-ResNet-BiLSTM-Attn, narrow enough to train on a CPU. `make papers` trains its bundled weights.
extends: [trba, parts/small.yaml]
model:
  input: {height: 48, width: 128}
  rectifier:
    output_size: [32, 100]
    gain: 0.1
    outline_weight: 30
    localiser: {filters: [16, 32, 64, 64], hidden: [96], size: [24, 64], downsampling: stride, summary: flatten}
  encoder: {filters: [16, 16, 32, 48, 96, 96], blocks: [1, 1, 1, 1]}
  sequence: {units: 96, depth: 1, projection: 128}
  decoder: {units: 112, attention_units: 64, ctc_weight: 0.5}

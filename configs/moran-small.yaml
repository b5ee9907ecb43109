# MORAN, narrow enough to train on a CPU. `make papers` trains its bundled weights.
extends: [moran, parts/small.yaml]
model:
  rectifier: {width: 0.5, gain: 0.1}
  encoder: {filters: [16, 32, 96, 96, 128, 160, 160]}
  sequence: {units: 96, depth: 1, projection: 160}
  decoder: {units: 128, attention_units: 64, embedding: 32, ctc_weight: 0.5}
training:
  phases:
    - {name: recogniser alone, length: 0.15, skip_rectifier: true, freeze: rectifier}
    - {name: rectifier alone, length: 0.03, freeze: [encoder, sequence, decoder]}
    - {name: both, length: 0.82}

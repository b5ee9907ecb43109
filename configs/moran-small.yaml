# MORAN, narrow enough to train on a CPU in minutes.
extends: [moran, parts/small.yaml]
model:
  rectifier: {width: 0.25, gain: 0.1}
  encoder: {width: 0.25}
  sequence: {units: 96, depth: 1, projection: 128}
  decoder: {units: 128, attention_units: 64, embedding: 32, ctc_weight: 0.5}
training:
  phases:
    - {name: recogniser alone, length: 0.5, skip_rectifier: true, freeze: rectifier}
    - {name: rectifier alone, length: 0.1, freeze: [encoder, sequence, decoder]}
    - {name: both, length: 0.4}

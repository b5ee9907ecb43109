# The MORAN authors' later variant, which trains in one stage.
extends: moran
model:
  rectifier: {vertical_only: true, pool_signs_apart: true, skip_rate: 0.5, reading_passes: 2}
  encoder: {name: pointwise-resnet, filters: [32, 64, 128, 256, 512], blocks: [3, 4, 6, 6, 3]}
  decoder: {bidirectional: true}
training:
  phases: [{name: both}]

# The fastest bundled model: a shallower `default`, with CTC in place of attention.
extends: default
model:
  encoder: {blocks: [1, 1]}
  sequence: {depth: 2}
  decoder: ctc
  early_exit: {depth: 1, threshold: 0.8}

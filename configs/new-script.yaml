# `finetune` turns into this when much of the text is in characters that the model lacks.
# New shapes need a far higher rate than a new look of known ones does.
extends: finetune
training:
  steps: 4000
  optimizer: {learning_rate: 4e-3, weight_decay: 0.05, warmup: 0.02}
  augment: 0.3
  validate_every: 1000

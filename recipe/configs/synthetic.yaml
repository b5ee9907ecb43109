# Rendered words and lines, from nothing. Paths are relative to the recipe's WORK folder.
# GPUs are used when there are any. To scale up, raise the batch sizes, the steps and the sets' counts.
extends: default
training:
  train:
    - {path: signs-1, weight: 82, looks: word, augment: false}
    - {path: lines-3, weight: 10, looks: word, augment: false}
    - {path: hands-6, weight: 8, looks: word, augment: false}
    - {path: lines-3, weight: 80, looks: line, augment: false}
    - {path: hands-6, weight: 15, looks: line, augment: false}
    - {path: signs-1, weight: 5, looks: line, augment: false}
  val: val
  steps: 20000
  batch_size: 320
  line_batch_size: 48
  averaging: 0.996
  validate_every: 1000
  optimizer: {learning_rate: 3e-3, warmup: 0.01, decay: linear}

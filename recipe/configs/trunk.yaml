# The long trunk: fresh rendered samples, at a rate that halves when the loss stops falling.
extends: trunk-4.yaml
training:
  init: trunk-4/last.keras
  steps: 13675
  batch_size: 320
  line_batch_size: 48
  averaging: 0.996
  optimizer: {learning_rate: 2.2e-3, warmup: 0.004, decay: none}
  seed: 21
  phases:
    - length: 2975
      train:
        - {path: signs-21, weight: 90, looks: word, augment: false}
        - {path: lines-22, weight: 10, looks: word, augment: false}
        - {path: lines-22, weight: 95, looks: line, augment: false}
        - {path: signs-21, weight: 5, looks: line, augment: false}
    - length: 2400
      train: &second
        - {path: signs-23, weight: 68, looks: word, augment: false}
        - {path: signs-21, weight: 22, looks: word, augment: false}
        - {path: lines-24, weight: 10, looks: word, augment: false}
        - {path: lines-24, weight: 70, looks: line, augment: false}
        - {path: lines-22, weight: 25, looks: line, augment: false}
        - {path: signs-23, weight: 5, looks: line, augment: false}
    - length: 1200
      rate_scale: 0.5
      train: *second
    - length: 3600
      rate_scale: 0.5
      train:
        - {path: signs-26, weight: 72, looks: word, augment: false}
        - {path: signs-23, weight: 18, looks: word, augment: false}
        - {path: lines-24, weight: 5, looks: word, augment: false}
        - {path: lines-22, weight: 5, looks: word, augment: false}
        - {path: lines-24, weight: 35, looks: line, augment: false}
        - {path: lines-22, weight: 30, looks: line, augment: false}
        - {path: lines-13, weight: 30, looks: line, augment: false}
        - {path: signs-26, weight: 5, looks: line, augment: false}
    - length: 3500
      rate_scale: 0.273
      train:
        - {path: signs-27, weight: 70, looks: word, augment: false}
        - {path: signs-26, weight: 20, looks: word, augment: false}
        - {path: lines-28, weight: 10, looks: word, augment: false}
        - {path: lines-28, weight: 70, looks: line, augment: false}
        - {path: lines-24, weight: 25, looks: line, augment: false}
        - {path: signs-27, weight: 5, looks: line, augment: false}

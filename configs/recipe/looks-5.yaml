# Fresh samples, with tighter spaces and fewer real words, at a steady rate.
extends: looks-1.yaml
training:
  init: looks-4/last.keras
  train:
    - {path: signs-12, weight: 63, looks: word, augment: false}
    - {path: lines-13, weight: 14, looks: word, augment: false}
    - {path: data/train/iiit5k, weight: 2, looks: word, accented: false}
    - {path: data/train/svt, weight: 0.3, looks: word, accented: false}
    - {path: data/train/ic03, weight: 0.7, looks: word, accented: false}
    - {path: data/train/ic15, weight: 3.6, looks: word, accented: false}
    - {path: data/train/mlt, weight: 7.5, looks: word, accented: false, punctuated: false}
    - {path: data/train/totaltext, weight: 7.5, looks: word, accented: false, punctuated: false}
    - {path: data/lines/train, weight: 1.4, looks: word, cased: false, spaced: false}
    - {path: lines-13, weight: 85, looks: line, augment: false}
    - {path: signs-12, weight: 5, looks: line, augment: false}
    - {path: data/lines/train, weight: 10, looks: line, cased: false, spaced: false}
  steps: 1200
  batch_size: 160
  line_batch_size: 48
  augment: 0.85
  validate_every: 400
  optimizer: {learning_rate: 1.4e-3, warmup: 0.03, decay: none}
  seed: 12

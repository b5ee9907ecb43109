# Fresh samples, with more accents and displays, at a steady rate.
extends: looks-1.yaml
training:
  init: looks-2/last.keras
  train:
    - {path: signs-6, weight: 54, looks: word, augment: false}
    - {path: lines-7, weight: 13, looks: word, augment: false}
    - {path: data/train/iiit5k, weight: 3.6, looks: word, accented: false}
    - {path: data/train/svt, weight: 0.6, looks: word, accented: false}
    - {path: data/train/ic03, weight: 1.2, looks: word, accented: false}
    - {path: data/train/ic15, weight: 5.2, looks: word, accented: false}
    - {path: data/train/mlt, weight: 10, looks: word, accented: false, punctuated: false}
    - {path: data/train/totaltext, weight: 10, looks: word, accented: false, punctuated: false}
    - {path: data/lines/train, weight: 2.4, looks: word, cased: false, spaced: false}
    - {path: lines-7, weight: 80, looks: line, augment: false}
    - {path: signs-6, weight: 5, looks: line, augment: false}
    - {path: data/lines/train, weight: 15, looks: line, cased: false, spaced: false}
  steps: 700
  batch_size: 128
  line_batch_size: 48
  optimizer: {learning_rate: 7e-4, warmup: 0.02, decay: none}
  seed: 9

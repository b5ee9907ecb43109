# Fresh signs and more real words, while the rate falls to zero.
extends: looks-5.yaml
training:
  init: looks-5/last.keras
  train:
    - {path: signs-15, weight: 58, looks: word, augment: false}
    - {path: lines-13, weight: 13, looks: word, augment: false}
    - {path: data/train/iiit5k, weight: 3, looks: word, accented: false}
    - {path: data/train/svt, weight: 0.5, looks: word, accented: false}
    - {path: data/train/ic03, weight: 1, looks: word, accented: false}
    - {path: data/train/ic15, weight: 4.8, looks: word, accented: false}
    - {path: data/train/mlt, weight: 9, looks: word, accented: false, punctuated: false}
    - {path: data/train/totaltext, weight: 9, looks: word, accented: false, punctuated: false}
    - {path: data/lines/train, weight: 1.7, looks: word, cased: false, spaced: false}
    - {path: lines-13, weight: 84, looks: line, augment: false}
    - {path: signs-15, weight: 4, looks: line, augment: false}
    - {path: data/lines/train, weight: 12, looks: line, cased: false, spaced: false}
  steps: 850
  optimizer: {learning_rate: 1.4e-3, warmup: 0.01, decay: linear}
  seed: 15

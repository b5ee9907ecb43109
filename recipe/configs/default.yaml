# Real words and lines join in, strongly augmented, while the rate falls to zero again.
extends: synthetic.yaml
training:
  init: synthetic/last.keras
  train:
    - {path: grounded-4, weight: 42, looks: word, augment: false}
    - {path: signs-1, weight: 18, looks: word, augment: false}
    - {path: lines-3, weight: 12, looks: word, augment: false}
    - {path: data/train/iiit5k, weight: 2.6, looks: word, augment: strong, accented: false}
    - {path: data/train/svt, weight: 0.4, looks: word, augment: strong, accented: false}
    - {path: data/train/ic03, weight: 1, looks: word, augment: strong, accented: false}
    - {path: data/train/ic15, weight: 4.5, looks: word, augment: strong, accented: false}
    - {path: data/train/mlt, weight: 8.5, looks: word, augment: strong, accented: false, punctuated: false}
    - {path: data/train/totaltext, weight: 8.5, looks: word, augment: strong, accented: false, punctuated: false}
    - {path: data/lines/train, weight: 2.5, looks: word, cased: false, spaced: false}
    - {path: lines-3, weight: 77, looks: line, augment: false}
    - {path: grounded-4, weight: 4, looks: line, augment: false}
    - {path: data/lines/train, weight: 19, looks: line, cased: false, spaced: false}
  steps: 3200
  validate_every: 800
  optimizer: {learning_rate: 7.0e-4, warmup: 0.02, decay: linear}
  seed: 33

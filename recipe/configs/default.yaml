# Real words, lines and handwriting join in, strongly augmented, while the rate falls to zero again.
extends: synthetic.yaml
training:
  init: synthetic/last.keras
  train:
    - {path: grounded-4, weight: 52, looks: word, augment: false}
    - {path: lines-3, weight: 14, looks: word, augment: false}
    - {path: hands-6, weight: 8, looks: word, augment: false}
    - {path: data/train/iiit5k, weight: 1.8, looks: word, augment: strong, accented: false}
    - {path: data/train/svt, weight: 0.3, looks: word, augment: strong, accented: false}
    - {path: data/train/ic03, weight: 0.7, looks: word, augment: strong, accented: false}
    - {path: data/train/ic15, weight: 3.2, looks: word, augment: strong, accented: false}
    - {path: data/train/mlt, weight: 6, looks: word, augment: strong, accented: false, punctuated: false}
    - {path: data/train/totaltext, weight: 6, looks: word, augment: strong, accented: false, punctuated: false}
    - {path: data/lines/train, weight: 2, looks: word, accented: false, cased: false, spaced: false}
    - {path: form-lines/exact, weight: 2.2, looks: word, augment: strong, accented: false}
    - {path: form-lines/loose, weight: 0.4, looks: word, augment: strong, accented: false, punctuated: false, spaced: false}
    - {path: data/handwriting/train/dhsd, weight: 2.2, looks: word, augment: strong}
    - {path: data/handwriting/train/iam, weight: 0.1, looks: word, augment: strong, accented: false}
    - {path: lines-3, weight: 52, looks: line, augment: false}
    - {path: grounded-4, weight: 3, looks: line, augment: false}
    - {path: hands-6, weight: 15, looks: line, augment: false}
    - {path: data/lines/train, weight: 11, looks: line, accented: false, cased: false, spaced: false}
    - {path: form-lines/exact, weight: 7, looks: line, augment: strong, accented: false}
    - {path: form-lines/loose, weight: 2.5, looks: line, augment: strong, accented: false, punctuated: false, spaced: false}
    - {path: data/handwriting/train/iam, weight: 7, looks: line, augment: strong, accented: false}
    - {path: data/handwriting/train/dhsd, weight: 3, looks: line, augment: strong}
  steps: 22000
  batch_size: 304
  line_batch_size: 64
  optimizer: {learning_rate: 1.2e-3, warmup: 0.01, decay: linear}
  seed: 41

# What `make further` trains: the bundled default goes on, with more signs, handwriting and an early exit.
extends: default
model:
  charset: latin-plus
  early_exit: {}
training:
  init: default
  train:
    - {path: plus-signs-41, weight: 52, looks: word, augment: false}
    - {path: plus-lines-42, weight: 14, looks: word, augment: false}
    - {path: hands-43, weight: 8, looks: word, augment: false}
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
    - {path: plus-lines-42, weight: 52, looks: line, augment: false}
    - {path: plus-signs-41, weight: 3, looks: line, augment: false}
    - {path: hands-43, weight: 15, looks: line, augment: false}
    - {path: data/lines/train, weight: 11, looks: line, accented: false, cased: false, spaced: false}
    - {path: form-lines/exact, weight: 7, looks: line, augment: strong, accented: false}
    - {path: form-lines/loose, weight: 2.5, looks: line, augment: strong, accented: false, punctuated: false, spaced: false}
    - {path: data/handwriting/train/iam, weight: 7, looks: line, augment: strong, accented: false}
    - {path: data/handwriting/train/dhsd, weight: 3, looks: line, augment: strong}
  val: further-val
  # 8.1 million words and lines.
  steps: 22000
  batch_size: 304
  line_batch_size: 64
  validate_every: 1000
  optimizer: {learning_rate: 1.2e-3, warmup: 0.01, decay: linear}
  seed: 41

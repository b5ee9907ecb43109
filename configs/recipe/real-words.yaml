# About three rendered words to two real ones. The small, cleanly labelled sets count extra.
training:
  train:
    - {path: words-2, weight: 45, augment: false}
    - {path: data/train/iiit5k, weight: 3.4}
    - {path: data/train/svt, weight: 0.6}
    - {path: data/train/ic03, weight: 1.2}
    - {path: data/train/ic15, weight: 5}
    - {path: data/train/mlt, weight: 9, punctuated: false}
    - {path: data/train/totaltext, weight: 9, punctuated: false}

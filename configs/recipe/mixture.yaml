# What each look learns from. Weights count within a look.
training:
  train:
    - {path: signs-4, weight: 56, looks: word, augment: false}
    - {path: lines-5, weight: 12, looks: word, augment: false}
    - {path: data/train/iiit5k, weight: 3.2, looks: word, accented: false}
    - {path: data/train/svt, weight: 0.5, looks: word, accented: false}
    - {path: data/train/ic03, weight: 1, looks: word, accented: false}
    - {path: data/train/ic15, weight: 4.8, looks: word, accented: false}
    - {path: data/train/mlt, weight: 9.5, looks: word, accented: false, punctuated: false}
    - {path: data/train/totaltext, weight: 9.5, looks: word, accented: false, punctuated: false}
    - {path: data/lines/train, weight: 3.5, looks: word, cased: false, spaced: false}
    - {path: lines-5, weight: 77, looks: line, augment: false}
    - {path: signs-4, weight: 6, looks: line, augment: false}
    - {path: data/lines/train, weight: 17, looks: line, cased: false, spaced: false}

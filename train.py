"""The same as `keras-str train`."""

import sys

from keras_str.cli import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])

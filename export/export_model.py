"""The same as `keras-str export`."""

import sys

from keras_str.cli import main

if __name__ == "__main__":
    main(["export", *sys.argv[1:]])

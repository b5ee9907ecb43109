"""The same as `keras-str evaluate`."""

import sys

from keras_str.cli import main

if __name__ == "__main__":
    main(["evaluate", *sys.argv[1:]])

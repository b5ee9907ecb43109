"""One reader for each family of label files. `keras_str.data.formats.registry` lists them."""

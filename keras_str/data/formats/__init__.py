"""One reader per family of label files. `keras_str.data.datasets` chooses among them."""

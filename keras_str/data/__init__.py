"""Labelled words: label files, TFRecord shards and the tf.data pipeline."""

"""TFLite files, for phones."""

"""Encoders: an image in, a map of features out."""

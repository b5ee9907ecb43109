"""Rectifiers: an image in, a straightened image out."""

"""Decoders: features in, characters out."""

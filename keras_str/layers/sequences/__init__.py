"""Sequence models: features in, columns that know their context out."""

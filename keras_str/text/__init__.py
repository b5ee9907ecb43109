"""Charsets, and the text files that users write."""

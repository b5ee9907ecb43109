"""Whole pictures, with a polygon around every word and the number of its line and block."""

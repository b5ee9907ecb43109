"""Crops of one word on a sign, or of one line of print."""

"""Whole photos: finding the words at every scale, reading them, and putting them in order."""

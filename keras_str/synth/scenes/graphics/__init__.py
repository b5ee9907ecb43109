"""Drawings that resemble text and are none, as ink coverage from 0 to 1."""

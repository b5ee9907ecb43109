"""Formats that label whole photos, with a box around each word."""

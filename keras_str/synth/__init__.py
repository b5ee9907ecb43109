"""Rendered words with exact character boxes and outlines."""

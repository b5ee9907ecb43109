"""Formats that label crops: one image, one text."""

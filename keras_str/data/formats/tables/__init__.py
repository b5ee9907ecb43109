"""Formats with named columns, whose rows are crops or boxes."""

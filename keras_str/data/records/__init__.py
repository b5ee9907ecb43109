"""Data sets packed as TFRecords."""

"""Drawing text in any script: font files, shaping, and captions on pictures."""

"""The one rule that turns any image into a model's input, and regions of photos."""

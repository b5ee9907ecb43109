"""Reading with a detector of lines. It needs none of the rules for detectors of words alone."""

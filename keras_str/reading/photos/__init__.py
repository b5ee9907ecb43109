"""From a photo to its words. It is written on `xp`, so `Reader` and exports run the same code.

`whole.read_whole` has the steps. Only the pixels have two forms: `pyramid` and `graph.pyramid`.
"""

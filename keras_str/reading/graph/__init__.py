"""What `Reader` does with a crop, as a graph that every export format can hold.

It shares its constants with the NumPy modules above, and `tests/reading/test_graph.py` holds the
two together. `crops.CropReader` is the whole of it.
"""

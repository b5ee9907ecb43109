"""The modules of the same names above, in TensorFlow ops, for exports."""

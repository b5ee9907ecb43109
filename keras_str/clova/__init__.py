"""Importing PyTorch checkpoints of deep-text-recognition-benchmark (Baek et al. 2019)."""

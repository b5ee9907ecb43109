"""Training runs: optimisers, schedule, curriculum, distribution and checkpoints."""

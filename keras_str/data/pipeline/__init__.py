"""From packed records to the batches that a network trains on."""

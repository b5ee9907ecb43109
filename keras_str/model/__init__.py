"""`Recognizer` and `Detector`: their training step, the labels that they learn, and their files."""

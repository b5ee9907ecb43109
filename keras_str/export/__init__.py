"""SavedModel, TFLite and ONNX, each checked against the model that it came from."""

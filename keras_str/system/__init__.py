"""Starting TensorFlow, safe writes, and the terminal."""

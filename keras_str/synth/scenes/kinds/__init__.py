"""The kinds of scene, and the lettering that signs are made of."""

# RARE's recogniser without its rectifier.
extends: rare
model:
  rectifier: none

# What every stage of `make pretrained` shares. Paths are relative to its WORK folder.
# GPUs are used when there are any. To scale up, raise the stages' batch_size and steps.
# The early stages learn words in ASCII alone.
model:
  charset: ascii
  input: {grey: luma}
  line: null
training:
  val: data/val
  batch_size: 128
  validate_every: 500

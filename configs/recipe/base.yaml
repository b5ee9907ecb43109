# What every stage of `make pretrained` shares. Paths are relative to its WORK folder.
# GPUs are used when there are any. To scale up, raise the stages' batch_size and steps.
training:
  val: data/val
  batch_size: 128
  validate_every: 500

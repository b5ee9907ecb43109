# Starts from the first blocks of the trunk, and from the CTC head trained beside its decoder.
extends: [mobile, base.yaml, last-stage.yaml]
training:
  steps: 3600
  seed: 6

# Starts from the first blocks of the trunk, and from the CTC head trained beside its decoder.
extends: [mobile, base.yaml, last-stage.yaml]
training:
  init: trunk-3/last.keras
  steps: 3600
  seed: 6

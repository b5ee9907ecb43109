extends: [default, base.yaml, last-stage.yaml]
training:
  init: trunk-2/last.keras
  steps: 6000
  seed: 5

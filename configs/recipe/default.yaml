extends: [default, base.yaml, last-stage.yaml]
training:
  steps: 5000
  seed: 5

model:
  decoder: {name: attention, cell: lstm, units: 256, attention_units: 256, predicts_start: true}

model:
  sequence: {name: bilstm, units: 256, depth: 2, projection: 256}

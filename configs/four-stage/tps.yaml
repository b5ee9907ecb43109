model:
  rectifier:
    name: tps
    points: 20
    gain: 1
    align_corners: true
    localiser: {filters: [64, 128, 256, 512], hidden: [256], size: null, downsampling: pool, summary: average}

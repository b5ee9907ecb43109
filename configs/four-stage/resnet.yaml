model:
  encoder: resnet

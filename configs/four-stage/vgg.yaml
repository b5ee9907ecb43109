model:
  encoder: vgg

model:
  encoder: rcnn

"""Random changes to training images, which their targets follow."""

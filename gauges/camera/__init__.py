"""The camera and the scanner: an image in, the points of an outline out."""

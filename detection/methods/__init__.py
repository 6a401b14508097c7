"""The detectors that need no TensorFlow."""

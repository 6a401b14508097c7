"""Methods 8 and 10, the LSTM networks. See docs/lstm.md.

Only fitting imports TensorFlow: `keras_model` and `training` are imported when first needed.
"""

from detection.lstm.detectors import ELSTMDetector, LSTMDetector

__all__ = ["ELSTMDetector", "LSTMDetector"]

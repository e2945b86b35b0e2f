"""Fits and validates svm_lstm models. It needs the `train` extra: scikit-learn and PyTorch."""

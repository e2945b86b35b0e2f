"""Xiang et al.'s SVM for the motion state and LSTM for the gait phase. docs/imu.md describes both.

Only the `training` package imports scikit-learn and PyTorch.
"""

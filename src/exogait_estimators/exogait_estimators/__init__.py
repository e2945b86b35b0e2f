"""Gait event, phase and motion state estimators.

Every module is private: docs/integration.md lists what programs may rely on.
"""

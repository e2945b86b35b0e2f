"""The eight gait phases by the fuzzy rules of Marinou, Kourouma and Mombaur (2025)."""

from exogait_estimators.fuzzy.estimator import FuzzyEstimator

__all__ = ["FuzzyEstimator"]

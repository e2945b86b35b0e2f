"""Clinical gait parameters, estimator scoring and reports.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""Control laws that turn gait states into requests for assistance.

Every module is private: docs/integration.md lists what programs may rely on.
"""

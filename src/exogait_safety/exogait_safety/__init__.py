"""The supervisor: the last gate before the exoskeleton.

Every module is private: docs/integration.md lists what programs may rely on.
"""

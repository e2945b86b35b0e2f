"""A simulated walker, virtual devices and a simulated exoskeleton.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""Driver for ferroelectret insoles over UDP.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""What every exogait node shares: QoS, parameters, diagnostics and the run loop.

Every module is private: docs/integration.md lists what programs may rely on.
"""

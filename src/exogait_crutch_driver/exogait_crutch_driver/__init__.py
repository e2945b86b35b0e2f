"""Driver for instrumented crutches over BLE.

Every module is private: docs/integration.md lists what programs may rely on.
"""

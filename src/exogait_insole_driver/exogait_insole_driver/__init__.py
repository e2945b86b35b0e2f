"""Driver for pressure insoles over BLE and serial.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""BLE, serial and UDP links, and the wire formats of the sensors.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""Reads and writes recordings and bags; the player and recorder nodes.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""Driver for body-worn IMUs over serial and UDP.

Every module is private: docs/integration.md lists what programs may rely on.
"""

"""The operator's web page.

Every module is private: docs/integration.md lists what programs may rely on.
"""

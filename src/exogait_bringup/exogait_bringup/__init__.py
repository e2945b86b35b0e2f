"""The graph description, launch files and command line.

Every module is private: docs/integration.md lists what programs may rely on.
"""

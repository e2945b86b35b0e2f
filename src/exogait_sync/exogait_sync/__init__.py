"""Joins sensor streams into frames that state each stream's age and validity.

Every module is private: docs/integration.md lists what programs may rely on.
"""

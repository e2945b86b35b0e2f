"""Scores estimators against reference events: what `exogait evaluate` does."""

"""An example of plugging your own stages into exogait."""

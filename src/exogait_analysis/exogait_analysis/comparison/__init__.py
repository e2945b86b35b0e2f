"""Change across visits."""

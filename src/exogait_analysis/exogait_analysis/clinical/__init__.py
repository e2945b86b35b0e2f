"""Measures a whole recording: events, strides, centre of pressure, crutches, sway and data quality."""

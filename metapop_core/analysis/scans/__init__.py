"""Quantities at a point, along a line or over a plane of parameter values."""

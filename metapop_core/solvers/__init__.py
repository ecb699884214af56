"""Differential equations for a batch of cells, each with its own steps. They need only NumPy."""

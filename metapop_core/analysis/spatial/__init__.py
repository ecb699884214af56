"""What happens across space: patterns, invading fronts and correlation by distance."""

"""Statistics of a run's states over time, and of many runs."""

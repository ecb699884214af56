"""A flow's processes, run with whole individuals."""

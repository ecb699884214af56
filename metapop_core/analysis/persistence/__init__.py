"""Whether a population lasts: its growth when rare, and its risk of extinction."""

"""Users' files: uploaded networks and saved scenarios."""

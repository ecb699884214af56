"""The work behind the One site page."""

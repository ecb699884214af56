"""The work behind the Patterns page."""

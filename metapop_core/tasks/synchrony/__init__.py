"""The work behind the Synchrony page."""

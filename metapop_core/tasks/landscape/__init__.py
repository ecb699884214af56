"""The work behind the Landscape page."""

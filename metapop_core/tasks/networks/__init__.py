"""The work behind drawings of networks, on any page."""

"""How well a model explains a table of observations."""

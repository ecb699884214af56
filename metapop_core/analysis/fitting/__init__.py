"""How well a model explains a table of observations, and the values at which it does so best."""

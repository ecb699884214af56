"""Maximum likelihood: the values at which a model explains a table best, and how sure they are."""

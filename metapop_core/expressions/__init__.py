"""Equations as trees: read, evaluate, differentiate and typeset."""

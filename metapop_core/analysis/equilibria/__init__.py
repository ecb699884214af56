"""Equilibria of one site and of equal sites: where they lie, and whether they are stable."""

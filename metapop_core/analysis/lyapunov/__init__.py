"""Lyapunov exponents: how fast small differences grow along the orbit of a map or a flow."""

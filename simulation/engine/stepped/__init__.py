"""Paths that take steps of a numerical scheme."""

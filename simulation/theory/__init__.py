"""Quantities, equilibria, stability and hypotheses."""

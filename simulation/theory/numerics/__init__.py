"""Numerical methods for many parameter sets at once. They know no model."""

"""The disease-free state, and R0 at it."""

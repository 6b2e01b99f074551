"""The routes, and what every response gets."""

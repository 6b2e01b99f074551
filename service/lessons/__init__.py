"""The built-in lessons, and how they are read."""

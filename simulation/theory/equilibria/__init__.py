"""The search for equilibria, and the check of those that a file declares."""

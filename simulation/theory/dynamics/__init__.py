"""The equations at given values: forcing, conservation laws, transfers, slopes, and ways to a state at rest."""

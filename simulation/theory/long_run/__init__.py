"""Long-run means and laws, derived from the equations. `docs/threshold.md` gives the methods."""

"""Long-run means and laws, derived from the equations. `docs/methods/threshold.md` gives the methods."""

"""The long-run density of each variable. `docs/density.md` gives the methods."""

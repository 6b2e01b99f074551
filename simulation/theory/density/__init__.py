"""The long-run density of each variable. `docs/methods/density.md` gives the methods."""

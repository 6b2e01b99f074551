"""Exact paths of a model of individuals, event by event. `docs/individuals.md` has the method."""

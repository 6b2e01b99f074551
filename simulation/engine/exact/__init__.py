"""Exact paths of a model of individuals, event by event. `docs/methods/individuals.md` has the method."""

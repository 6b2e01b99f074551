"""Chooses a run's step, or judges one that is given, by a short pilot run."""

"""The solution without noise, and the paths of a run in which nothing is random."""

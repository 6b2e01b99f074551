"""Random numbers, schemes, generated kernels and the statistics of a run."""

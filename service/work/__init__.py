"""Where work waits, and where its results are kept."""

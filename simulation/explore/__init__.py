"""Theory and simulation over ranges of parameters."""

"""EpiNoise: stochastic epidemic models, their theorems and their simulation."""

__version__ = "0.1.0"

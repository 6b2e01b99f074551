"""The invasion rate by simulation, and what follows from its sign."""

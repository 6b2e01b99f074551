"""Searches the parameters for counterexamples to a paper's claims."""

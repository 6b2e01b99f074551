"""What is measured on a run, for each kind of claim about the long run."""

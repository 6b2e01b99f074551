"""From theory and measurements to a verdict. `check.py` chooses the way for each claim."""

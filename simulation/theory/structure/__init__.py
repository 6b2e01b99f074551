"""What kind of model it is at one set of values: its populations, signs, bounds and time scales."""

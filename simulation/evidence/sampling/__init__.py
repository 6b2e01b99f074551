"""The runs of a check: their step and horizon, their paths, and the rates that are read off them."""

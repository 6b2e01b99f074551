"""All that needs no run. `constants.py` joins the values with the methods below it, and the rest builds on that."""

"""The values that a file gives by its own formulas. All methods above take these, and no others."""

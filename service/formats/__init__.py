"""Results as they leave the program: JSON, CSV, LaTeX and saved scenarios."""

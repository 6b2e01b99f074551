"""The model files that the editor starts from."""

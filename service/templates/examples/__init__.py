"""The papers' open questions, as model files of our own."""

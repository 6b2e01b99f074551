"""A file's hypotheses, laws and formulas, held against its equations."""

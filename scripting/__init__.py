"""The `epinoise` command and the public Python functions."""

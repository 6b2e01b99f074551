"""The Dash layout, one file for each visible part. It is built once a visit; the scripts fill in what changes."""

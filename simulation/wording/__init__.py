"""What theory has found, in words. The words for why something is not known are in `simulation/reasons/`."""

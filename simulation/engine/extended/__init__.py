"""Runs with regimes, jumps, pulses or delays."""

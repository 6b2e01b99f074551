"""Jumps and pulses, which every kind of path carries out with the same kernel."""

"""What a step needs for regimes, jumps, pulses and delays."""

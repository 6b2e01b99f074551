"""What a threshold does not tell of an outbreak."""

"""What a run will cost, so that one that is too large can be refused before it starts."""

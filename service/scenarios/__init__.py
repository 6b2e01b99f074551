"""What a user asks for: a link's names and values, read and checked."""

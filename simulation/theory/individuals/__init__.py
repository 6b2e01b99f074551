"""What holds among whole individuals, and not in their equations."""

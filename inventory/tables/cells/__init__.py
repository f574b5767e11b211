"""What one cell says, in all the ways that people write it."""

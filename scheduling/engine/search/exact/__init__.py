"""The exact model, which proves the best schedule of a small shop."""

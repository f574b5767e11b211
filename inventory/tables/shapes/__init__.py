"""The shapes in which people keep their tables, rewritten as the tables themselves."""

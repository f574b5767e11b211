"""What waits at a machine, and which lot goes next. No Django."""

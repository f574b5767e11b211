"""A market for machine time, which settles which lots should wait."""

"""Which table a sheet is, and which column a heading is."""

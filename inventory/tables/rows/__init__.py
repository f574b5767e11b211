"""One table's rows, from cells to values."""

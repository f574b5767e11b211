"""Bytes to sheets of cells, and tables to bytes."""

"""Tabu search with path relinking, for the makespan of a classic job shop."""

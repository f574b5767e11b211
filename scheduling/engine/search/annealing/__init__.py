"""Simulated annealing over deadlines, which serves every aim."""

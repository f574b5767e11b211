"""Trying something out: a change by hand, a scenario, a remedy or a new order. No Django."""

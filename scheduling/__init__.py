"""Runs, variants, published plans, charts and exports."""

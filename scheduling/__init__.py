"""Runs, variants, published plans, charts and exports."""

from planner import forwarding

forwarding.install()

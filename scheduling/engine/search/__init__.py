"""Improvement that can stop at any time."""

from scheduling.engine.search.improving import Improved, improve, trade_offs

__all__ = ["Improved", "improve", "trade_offs"]

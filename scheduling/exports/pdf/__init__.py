"""A schedule on paper. The same schedule and title always give the same bytes."""

from scheduling.exports.pdf.gantt import printed_gantt
from scheduling.exports.pdf.lists import delivery_dates, dispatch_lists
from scheduling.exports.pdf.paper import Extent

__all__ = ["Extent", "delivery_dates", "dispatch_lists", "printed_gantt"]

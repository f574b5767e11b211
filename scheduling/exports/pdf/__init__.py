"""A schedule on paper. The same schedule and title always give the same bytes."""

from scheduling.exports.pdf.gantt import printed_gantt
from scheduling.exports.pdf.lists import delivery_dates, dispatch_lists
from scheduling.exports.pdf.paper import Extent
from scheduling.exports.pdf.people import work_lists

__all__ = ["Extent", "delivery_dates", "dispatch_lists", "printed_gantt", "work_lists"]

"""A schedule as files to hand out. Free of Django."""

from scheduling.exports.rows import schedule_csv
from scheduling.exports.stints import stints_csv
from scheduling.exports.workbook import schedule_workbook

__all__ = ["schedule_csv", "schedule_workbook", "stints_csv"]

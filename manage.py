#!/usr/bin/env python
"""Django's own commands. They reach the database of a running `ordo serve`, or the one in DATABASE_URL."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")
    execute_from_command_line(sys.argv)

"""What the shop is and what it holds."""

from planner import forwarding

forwarding.install()

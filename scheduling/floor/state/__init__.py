"""Where the shop stands: a snapshot moved on by the event log. No Django."""

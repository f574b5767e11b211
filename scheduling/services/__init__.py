"""Every write that a person asks for. Each checks the role and leaves an audit entry; pages and the API share them."""


class Refused(Exception):
    """What was asked cannot be done as things stand. The message tells the planner why."""

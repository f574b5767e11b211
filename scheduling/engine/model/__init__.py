"""The tables of a problem, the form of a schedule, working time, and the features that a problem may use."""

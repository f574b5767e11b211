"""Changes to a schedule that keep the rest of it: replans, moves by hand and new lots."""

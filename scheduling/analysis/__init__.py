"""What a schedule means for lots and orders, and how two schedules differ."""

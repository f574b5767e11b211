"""What a planner has decided, and what that does to any snapshot of the shop. No Django."""

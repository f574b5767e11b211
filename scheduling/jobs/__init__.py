"""What workers do: claim a run's tasks, compute them, and store what comes out."""

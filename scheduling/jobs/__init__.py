"""What workers do: claim a run's batches, compute them, and store what comes out."""

"""What happens after publication: the event log, the machines' queues, replanning, and proof against the past."""

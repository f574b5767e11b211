"""Every write of the floor. Each checks the role."""

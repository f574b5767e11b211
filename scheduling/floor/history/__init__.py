"""What the past says: real schedules, real times, and the risk that follows from them."""

"""What is wrong with a shop, what is doubtful in it, and what it comes to."""

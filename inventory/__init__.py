"""What the shop is and what it holds."""

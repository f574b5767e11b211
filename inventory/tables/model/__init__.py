"""What a shop is: its records, the declaration of its tables, and its stored form."""

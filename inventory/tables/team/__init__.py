"""People's working days and skills: what they come to, and how they are changed."""

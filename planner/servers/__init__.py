"""The processes behind `ordo serve`, and the supervisor that keeps them up. Nothing here imports Django."""

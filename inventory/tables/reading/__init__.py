"""The values of an upload's tables, put together as one shop. `pipeline` is the way in."""

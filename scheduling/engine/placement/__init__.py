"""When a step can run, and what it then takes. Everything else in the engine only chooses what goes next."""

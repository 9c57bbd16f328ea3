"""Which tables of a run are read, how, and how they join."""

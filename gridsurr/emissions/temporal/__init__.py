"""A year's tons into hours."""

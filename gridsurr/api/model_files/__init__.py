"""The commands that make a model's files."""

"""The commands that show and explain."""

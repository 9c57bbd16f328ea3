"""The files that each model reads: one writer for each, and what they share."""

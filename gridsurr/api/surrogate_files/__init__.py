"""The commands on surrogate files that exist."""

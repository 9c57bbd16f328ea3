"""A reading applied: a well file's rows are read, folded, shared among a lease's wells and joined."""

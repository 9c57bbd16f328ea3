"""How a well file's reading is inferred. Each function takes the facts of its columns, and returns its decision."""

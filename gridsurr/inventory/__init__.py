"""From wells to county emissions by four published methods, and on to a future year."""

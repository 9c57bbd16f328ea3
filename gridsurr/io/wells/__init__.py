"""Well files as agencies publish them, to rows under our own names."""

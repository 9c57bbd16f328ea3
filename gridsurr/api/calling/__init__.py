"""From either door to a command's body, and its result back."""

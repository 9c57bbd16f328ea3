"""An inventory carried to a future year."""

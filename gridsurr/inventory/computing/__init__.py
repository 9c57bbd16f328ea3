"""A method's equations, worked out for wells and counties."""

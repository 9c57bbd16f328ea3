"""What a table's cells and titles say of its amounts."""

"""Every option of every command, declared once. Nothing here imports a numeric library."""

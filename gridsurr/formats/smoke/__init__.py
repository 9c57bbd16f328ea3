"""SMOKE's text files."""

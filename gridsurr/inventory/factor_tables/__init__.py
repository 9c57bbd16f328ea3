"""Factors, and how they are looked up or derived."""

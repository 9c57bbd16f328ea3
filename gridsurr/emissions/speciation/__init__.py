"""Pollutants into a model's species."""

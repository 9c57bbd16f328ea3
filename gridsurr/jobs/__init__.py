"""Whole jobs: each reads its inputs, calls the middle and writes a folder."""

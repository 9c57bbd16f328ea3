"""Gridded files: CF, I/O API, CAMx, GeoTIFF and WRF."""

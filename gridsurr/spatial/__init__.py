"""Grids and regions, and how points, lines, polygons and rasters fall into them."""

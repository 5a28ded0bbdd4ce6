"""Finds the tiles in lists, folders and archives, and joins them into one raster."""

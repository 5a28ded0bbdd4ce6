"""Reads one file as a band: through GDAL, through xarray, or as text."""

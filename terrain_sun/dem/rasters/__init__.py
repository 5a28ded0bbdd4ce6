"""Opens files, tiles and arrays as rasters."""

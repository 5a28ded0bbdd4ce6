"""Points as users give them, in a file or in Python, before they are placed on a DEM."""

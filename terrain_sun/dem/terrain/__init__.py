"""All that casts shadows: the DEM, what stands on it, and what lies around it."""

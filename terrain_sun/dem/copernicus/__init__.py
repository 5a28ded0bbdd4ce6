"""The Copernicus DEM, from its public tiles, as a DEM or as the context of one."""

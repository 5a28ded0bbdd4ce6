"""The files in which weather comes."""

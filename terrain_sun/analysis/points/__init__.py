"""Series, horizons, and first and last sun at chosen places."""

"""From a file's stamps and readings to a checked record."""

"""Finds gridded files, and lists their variables without reading their values."""

"""Boxes, polygons and points, placed on a DEM's grid."""

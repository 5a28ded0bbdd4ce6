"""What the charts of points and of the report share."""

MISSING_LETTER = r"Glyph \d+ .*missing from|Matplotlib currently does not support"
"""Matplotlib's warnings of letters in a user's names that its font lacks. It draws a box."""

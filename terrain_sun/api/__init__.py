"""The public functions: typed keywords in, checked options out."""

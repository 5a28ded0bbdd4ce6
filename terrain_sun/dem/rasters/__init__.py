"""What files, arrays and mosaics have in common: stored numbers, and how they become heights."""

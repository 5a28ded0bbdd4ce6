"""What the formats share: opening a file, and making sense of headers, columns and stamps."""

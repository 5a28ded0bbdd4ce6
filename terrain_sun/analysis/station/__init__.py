"""What a station's record says of its climate."""

"""Downloads from the public services that a user names: asked for politely, and cached."""

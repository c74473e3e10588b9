"""One network through its levels. Nothing here knows of trade."""

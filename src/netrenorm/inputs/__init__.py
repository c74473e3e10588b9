"""From raw files to one network."""

"""From a user's own files to one network."""

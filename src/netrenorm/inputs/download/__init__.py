"""Fetch the publishers' files: resumed, verified, and never replaced once they are there."""

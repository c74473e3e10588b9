"""Readers of the files that publishers and users supply. They match no countries."""

"""The model beside those that users would fit in its place."""

"""A folder a class, and a file a segment."""

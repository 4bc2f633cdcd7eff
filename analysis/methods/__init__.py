"""A method as data, its feature table, and its fitted model."""

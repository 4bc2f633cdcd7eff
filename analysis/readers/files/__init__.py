"""Finding files in folders and archives, and decoding them, within limits."""

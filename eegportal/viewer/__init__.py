"""A corpus's EEG, page by page, with its seizures and what runs made of them."""

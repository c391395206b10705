"""Each method of a Survey, once, from an encoded table to an unlabelled result."""

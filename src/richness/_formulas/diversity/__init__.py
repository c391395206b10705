"""Hill numbers, and the statistics of a sample that they are made of."""

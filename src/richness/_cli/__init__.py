"""``python -m richness``: a thin caller of ``read`` and the accessor."""

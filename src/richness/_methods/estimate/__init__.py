"""``estimate`` and ``accumulate``: each site's richness."""

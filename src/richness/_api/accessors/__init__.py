"""The ``.richness`` accessors. They only build a Survey, and keep no state."""

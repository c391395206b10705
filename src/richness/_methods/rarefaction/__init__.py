"""What is read off each site's rarefaction and extrapolation curve."""

"""What the methods of several subjects share."""

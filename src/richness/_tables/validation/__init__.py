"""What makes a table's values valid, and the errors for those that are not."""

"""The public classes: signatures and docstrings, over methods that are written once elsewhere."""

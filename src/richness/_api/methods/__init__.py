"""The public methods: a module for each subject, with its signatures and docstrings."""

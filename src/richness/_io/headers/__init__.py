"""Which of a file's rows are its header."""

"""What the library tells its user: errors and warnings, as data, and how they quote a value."""

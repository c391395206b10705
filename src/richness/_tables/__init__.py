"""From a user's table, in any layout, to a checked and encoded ``Table``."""

"""From a Survey to a Survey, and out of one. Each gives what describing the changed table would."""

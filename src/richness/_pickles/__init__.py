"""A pickled Survey: its format in ``survey``, and those of earlier releases in ``releases``."""

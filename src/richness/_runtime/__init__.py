"""How a call runs: its options and limits, its threads, Ctrl-C, and imports that wait."""

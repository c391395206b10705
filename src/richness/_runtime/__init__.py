"""How a call runs: its options and limits, threads, Ctrl-C, late imports and cached values."""

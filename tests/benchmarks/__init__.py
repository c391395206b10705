"""Speed and memory. These are scripts, not tests: see docs/speed.md."""

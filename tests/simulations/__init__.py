"""Simulation studies with a known truth. docs/accuracy.md summarises them."""

"""This project's own average of many models, for richness, shared species and similarity."""

"""Dynamic economic emission dispatch."""

"""Scenarios from other tools' files."""

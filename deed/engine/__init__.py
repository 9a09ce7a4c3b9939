"""Numerics: relaxation, repair, exchange, bounds, the exact model and diagnosis."""

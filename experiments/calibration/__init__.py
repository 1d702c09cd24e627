"""Tunes a circuit's parameters until an experiment's measures reach their goals."""

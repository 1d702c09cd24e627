"""Writes a circuit and a drive as a script for plain Brian2."""

"""Runs an experiment at many points of a parameter space."""

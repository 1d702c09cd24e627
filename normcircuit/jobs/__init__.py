"""A module for each thing that a user asks for: run, read, fit, sweep and so on."""

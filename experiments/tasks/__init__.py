"""Trials and their timing, for the studies to share."""

"""Reads tables and recordings as people save them."""

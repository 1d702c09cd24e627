"""Turns a user's arguments into checked objects, or says what is wrong with them."""

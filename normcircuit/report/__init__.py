"""Results as people read them: the HTML pages, and their numbers as text."""

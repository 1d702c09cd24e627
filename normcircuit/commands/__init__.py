"""The commands. Each imports what it needs itself, so that ``--help`` is instant."""

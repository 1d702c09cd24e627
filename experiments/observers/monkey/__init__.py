"""The virtual monkey, which answers the speed-change task."""

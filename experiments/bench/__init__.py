"""Judges mechanisms alike: by arithmetic, by the 2010 data, by model recovery and by lesions."""

"""Statistics of plain numbers. Nothing here knows of spikes or stimuli."""

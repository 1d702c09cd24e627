"""The kinds of cell: afferents, excitatory units and interneurons, and what each one draws."""

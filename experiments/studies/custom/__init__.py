"""An experiment that a user defines by a table of stimuli."""

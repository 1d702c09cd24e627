"""The forms that data take."""

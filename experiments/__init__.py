"""What is done to a circuit: tasks, observers, studies, the bench and calibration."""

"""What is measured without a model: PSTHs, modulations, variability and the like."""

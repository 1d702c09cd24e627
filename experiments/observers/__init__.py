"""Those who answer a task from the spikes, and the read-outs that they use."""

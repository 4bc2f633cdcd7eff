"""What is built in: the presets of the papers, and the baselines."""

"""The search on a network that changes over time, or has flows in the background. The judge sees every trial."""

"""What the figures and pages show of a network and need computed: scenes, spreads, surprises."""

"""How often the verdict rejects simulated graphs: the model's own, and those of other models."""

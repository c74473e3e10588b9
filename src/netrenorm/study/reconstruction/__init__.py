"""A fine network inferred from a coarse one."""

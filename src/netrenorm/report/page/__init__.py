"""results/index.html."""

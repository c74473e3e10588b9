"""results/index.html, and the page of each entry."""

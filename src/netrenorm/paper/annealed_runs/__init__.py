"""The workflow's simulations of the annealed model, and the tables made from them."""

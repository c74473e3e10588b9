"""The paper's claims, and its simulations that need no data."""

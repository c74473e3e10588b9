"""The kinds of dyadic factor. `factor.py` says what each must know, and `kinds.py` lists them."""

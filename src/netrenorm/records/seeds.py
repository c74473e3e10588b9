"""Random streams that depend on the config's seed and on what they are for, and on nothing else."""

import hashlib
import json

import numpy as np


def generator(seed: int, *identity: str | int | float) -> np.random.Generator:
    """The stream for one purpose.

    >>> first = generator(0, "paper/2011", "ensemble", 3).random()
    >>> first == generator(0, "paper/2011", "ensemble", 3).random()
    True
    >>> first == generator(0, "paper/2012", "ensemble", 3).random()
    False
    """
    digest = hashlib.sha256(json.dumps([seed, *identity]).encode()).digest()
    # NumPy takes these words as it would the digest as one big-endian number, in half the time.
    return np.random.Generator(np.random.PCG64(np.frombuffer(digest[::-1], "<u4")))

"""Random cases of each plant, and the separate checks of their refusals."""

import numpy as np


def between(random, low, high):
    """Evenly in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))

"""The scorecard's rule."""

import numpy as np
from numpy.typing import ArrayLike


def verdict(low: ArrayLike, high: ArrayLike, threshold: ArrayLike = 0.0) -> str:
    """Judge the claim that a quantity is above a threshold, from its interval in each case.

    A case is *for* the claim if its interval is wholly above the threshold, and *against* it if
    no part is above. Any other, or one whose interval is NaN, is undecided.

    Parameters
    ----------
    low, high : float or array
        The ends of each case's interval. Cases might be routes or horizons.
    threshold : float or array

    Returns
    -------
    str
        ``"Held"`` if every case is for the claim, and ``"Held in part"`` if only some are. With
        none for it, ``"Did not hold"`` if any is against, and otherwise ``"Cannot tell"``.

    Examples
    --------
    >>> verdict(0.02, 0.09), verdict(-0.01, 0.09), verdict(0.02, 0.09, threshold=0.5)
    ('Held', 'Cannot tell', 'Did not hold')
    >>> verdict(low=[0.02, -0.01], high=[0.09, 0.09])
    'Held in part'
    """
    low, high, threshold = np.broadcast_arrays(low, high, threshold)
    if not low.size or (low > high).any() or np.isnan(threshold).any():
        raise ValueError("a verdict needs a threshold, and intervals that run from low to high")
    if (low > threshold).any():
        return "Held" if (low > threshold).all() else "Held in part"
    return "Did not hold" if (high <= threshold).any() else "Cannot tell"

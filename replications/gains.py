"""A gain over the best of several rivals."""

from collections.abc import Sequence

import pandas as pd

from tslib.evaluate import day_bootstrap


def gain_over_best(
    losses: pd.DataFrame, models: Sequence[str], rivals: Sequence[str], squared: bool = False
) -> pd.Series:
    """Return the share by which the models' mean error is below the best rival's, over days.

    `losses` has a row for each time, and a column for each method, or for each method and link.
    Links count equally. The best rival is found afresh in each resample. With `squared` losses,
    the error is the RMSE.
    """

    def gain(days: pd.DataFrame) -> float:
        error = days.mean().groupby(level=0).mean() ** (0.5 if squared else 1)
        return 1 - error[list(models)].mean() / error[list(rivals)].min()

    return day_bootstrap(losses, gain)

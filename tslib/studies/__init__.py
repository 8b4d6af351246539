"""The studies' results, as recorded on the real data, and the steps that the chapters call."""

import pandas as pd

from tslib._paths import book_root
from tslib.studies._verdict import verdict

__all__ = ["recorded", "verdict"]


def recorded(study: str, table: str, paper: bool = False) -> pd.DataFrame:
    """Read one table of a study's results, as recorded on the real data.

    Parameters
    ----------
    study : str
        The name of a file in ``book/results``, such as ``"wu2004"``.
    table : str
    paper : bool
        Return the published figures in place of ours.

    Returns
    -------
    DataFrame
        Row and column labels are text. Rates are fractions.

    Examples
    --------
    >>> recorded("wu2004", "rme").columns.tolist()
    ['45 km', '178 km', '313 km']
    """
    folder = book_root() / "book" / "results"
    studies = sorted(path.stem for path in folder.glob("*.csv"))
    if study not in studies:
        raise ValueError(f"no study is called {study!r}; choose from {', '.join(studies)}")
    # A row may well be called "None", so only an empty cell is missing.
    labels = dict.fromkeys(["table", "row", "column"], str)
    rows = pd.read_csv(folder / f"{study}.csv", dtype=labels, keep_default_na=False, na_values=[""])
    cells = rows[rows["table"] == table]
    if cells.empty:
        raise ValueError(f"{study} has no table {table!r}; it has {list(rows['table'].unique())}")
    wide = cells.pivot(index="row", columns="column", values="paper" if paper else "value")
    return wide.loc[cells["row"].unique(), cells["column"].unique()].rename_axis(
        index=None, columns=None
    )

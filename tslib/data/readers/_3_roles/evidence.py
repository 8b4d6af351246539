"""What the cells show about the columns that have no role yet. Columns go by position."""

import numpy as np
import pandas as pd

from tslib.data.readers._2_times.columns import Rows
from tslib.data.readers._common import Reading, cells, clock, headings

TIME = -1  # The column of `Evidence.codes` that holds the time, in seconds.
_MOST_CELLS = 400_000


class Evidence:
    def __init__(self, rows: Rows, reading: Reading) -> None:
        self.rows, self.names = rows, rows.sheet.names
        free = rows.others(rows.time, reading)
        self.about = {i: headings.meaning(self.names[i]) for i in free}
        # The notes matter only for the columns that are kept, so these are dropped.
        quiet = Reading(decimal=reading.decimal, missing=reading.missing)
        numbers = cells.parse_numbers(rows.cells[free], quiet, rows.sheet.delimiter)
        self.numbers = pd.DataFrame(numbers, columns=free)
        # One number anywhere makes a column a detector's. So does nothing but "offline".
        blank = self.numbers.columns[self.numbers.count() == 0]
        words = {i: set(cells.distinct(rows.cells[i])[1]) - set(reading.missing) for i in blank}
        self.text = {i for i in blank if any(map(cells.is_word, words[i]))}
        self.readings = rows.values or [i for i in free if self.about[i].quantity]

        # Of a large file, only stretches of time from all through it are compared.
        order = np.argsort(rows.wall, kind="stable")
        moment, moments = pd.factorize(rows.wall[order])
        stretch = moment // np.clip(len(moments) // 100, 3, 100)
        order = order[stretch % (1 + min(rows.cells.size // _MOST_CELLS, len(order) // 2000)) == 0]
        # An hour that comes twice must not pass for two links.
        doubtful = clock.in_small_hours_of_sunday(rows.wall[order])
        order = order if doubtful.mean() > 0.9 else order[~doubtful]
        codes = [pd.factorize(some)[0] for some in rows.cells[free].iloc[order].to_numpy(object).T]
        table = np.column_stack([*codes, rows.wall[order].astype(np.int64)])
        once = ~pd.Series([row.tobytes() for row in table]).duplicated().to_numpy()
        # The rows in order of time and without exact repeats, with a code for each cell's text.
        self.codes = pd.DataFrame(table[once], columns=[*free, TIME])
        self.size, self.at_once = len(self.codes), self.codes[TIME].value_counts().max()

    def count(self, *columns: int) -> int:
        """Count the different combinations in some columns."""
        return len(self.codes[list(set(columns))].drop_duplicates()) if columns else 1

    def gaps(self, link: list[int]) -> np.ndarray:
        """Return the seconds between a link's rows. A reading that is repeated counts once."""
        rows = self.codes.drop_duplicates([TIME, *link, *(self.readings or self.about)])
        links = rows.groupby(link).ngroup().to_numpy() if link else 0
        return clock.gaps_of(rows[TIME].to_numpy(), links)

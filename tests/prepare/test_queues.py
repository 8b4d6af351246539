import numpy as np
import pandas as pd

from tslib.prepare import in_queue


def test_each_link_is_judged_by_its_own_median():
    speed = pd.DataFrame({"fast": [41, 43, np.nan], "slow": [41, 20, 22]})
    found = in_queue(speed, pd.Series({"slow": 30, "fast": 60}))
    assert found.to_dict("list") == {"fast": [True, False, False], "slow": [False, True, False]}

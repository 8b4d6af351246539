"""A fixture for the tests of whole runs that do not depend on how good the boosting is."""

import pytest

from tslib.forecasting import _candidates
from tslib.models import boosting


@pytest.fixture
def few_trees(monkeypatch):
    """Grow five trees in each fit, with all the usual inputs and one copy with unusual days."""
    trees = boosting._trees
    few = {"max_iter": 5, "learning_rate": 0.5}
    monkeypatch.setattr(boosting, "_trees", lambda **settings: trees(**settings | few))
    monkeypatch.setattr(boosting, "_MOST_COPIES", 1)
    monkeypatch.setattr(_candidates, "_QUICK", {"max_rows": _candidates._QUICK["max_rows"]})

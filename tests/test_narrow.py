"""A figure that is drawn again for a phone keeps its meaning."""

from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from narrow import narrow_svg
from narrow.layout import rearrange


def new_panels(*shape, **options):
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    return figure, figure.subplots(*shape, **options)


def from_the_top(panels):
    return sorted(panels, key=lambda ax: -ax.bbox.y0)


def test_panels_are_stacked_in_order_and_each_gets_the_labels_that_they_shared():
    figure, panels = new_panels(1, 3, sharex=True, sharey=True)
    panels[0].set_ylabel("Speed")
    panels[1].set_xlabel("Hour")
    rearrange(figure)
    assert all(one.get_tightbbox().y0 > other.get_tightbbox().y1 for one, other in pairwise(panels))
    assert {(ax.get_xlabel(), ax.get_ylabel()) for ax in panels} == {("Hour", "Speed")}
    assert all(ax.get_yticklabels() for ax in panels)


def test_an_axis_of_its_own_is_not_given_anothers_label():
    figure, (first, second) = new_panels(1, 2)
    first.set_ylabel("Speed")
    second.set_xlabel("RMSE")
    rearrange(figure)
    assert first.get_xlabel() == second.get_ylabel() == ""


def test_a_titled_column_stays_together():
    figure, panels = new_panels(2, 2)
    for ax in panels[0]:
        ax.set_title("A case")
    rearrange(figure)
    assert from_the_top(panels.flat) == list(panels.T.flat)


def test_crowded_numbers_are_thinned_but_no_name_is_dropped():
    figure, (numbers, names) = new_panels(2)
    numbers.set_xticks(range(1000, 1020), map(str, range(1000, 1020)))
    numbers.set_xlim(1000, 1019)
    roads = [f"Road {letter}" for letter in "ABCDEFGHIJKL"]
    names.bar(roads, 1)
    rearrange(figure)
    kept = numbers.get_xticklabels()
    assert 3 < len(kept) < 20 and all(int(t.get_text()) == t.get_position()[0] for t in kept)
    assert [" ".join(t.get_text().split()) for t in names.get_xticklabels()] == roads


def test_the_same_figure_gives_the_same_small_file_with_its_whole_legend():
    def drawn():
        figure, ax = new_panels()
        for name in ("observed", "forecast", "historical average", "persistence"):
            ax.scatter(*np.random.default_rng(0).normal(size=(2, 5000)), label=name)
        ax.legend(ncols=4)
        return narrow_svg(figure)

    svg = drawn()
    assert svg == drawn() and len(svg) < 300_000
    assert "<!-- observed -->" in svg and "<!-- persistence -->" in svg

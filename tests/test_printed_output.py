"""A page and its executed notebook do not depend on how the kernel cut up a cell's text."""

import copy

from nbformat.v4 import new_output
from patches import merge_streams


def test_pieces_are_joined_for_the_page_and_left_alone_in_the_notebook():
    outputs = [new_output("stream", text=text) for text in ("w =", " 1", "\n", "b = 2\n")]
    figure = new_output("display_data", data={"text/plain": "A figure"})
    outputs.insert(2, figure)
    saved = copy.deepcopy(outputs)
    assert merge_streams(outputs) == [new_output("stream", text="w = 1\nb = 2\n"), figure]
    assert outputs == saved

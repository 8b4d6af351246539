"""The order of a figure's panels once they are stacked, and the labels that each then needs."""

from matplotlib.axes import Axes

# Panels that were narrower than this, in points, stay side by side.
SLIM = 80
SLIM_IN_A_ROW = 4


def stacked(panels: list[Axes]) -> list[list[Axes]]:
    """The rows of the narrow figure. Each gets the labels that its panel used to share."""
    places = {ax: place_of(ax) for ax in panels}
    if all(column == 0 for _, column in places.values()):
        return [[ax] for ax in panels]
    # Where only the top row has titles, each column is one case, and is kept together.
    by_column = not any(title_of(ax) for ax, (row, _) in places.items() if row > 0)
    order = sorted(panels, key=lambda ax: places[ax][::-1] if by_column else places[ax])
    across = SLIM_IN_A_ROW if max(ax.bbox.width for ax in panels) < SLIM else 1
    rows = [order[start : start + across] for start in range(0, len(order), across)]
    last_row = max(row for row, _ in places.values())
    for first, *_ in rows:
        row, _ = places[first]
        leftmost = next(ax for ax in order if places[ax][0] == row)
        if first.get_shared_y_axes().joined(first, leftmost):
            first.tick_params(labelleft=True)
            first.set_ylabel(first.get_ylabel() or leftmost.get_ylabel(), visible=True)
        if not by_column or row == last_row:
            alike = [first, *first.get_shared_x_axes().get_siblings(first)]
            label = next((ax.get_xlabel() for ax in alike if ax.get_xlabel()), "")
            first.set_xlabel(label, visible=True)
            first.tick_params(labelbottom=True)
    return rows


def place_of(ax: Axes) -> tuple[int, int]:
    cell = ax.get_subplotspec()
    if cell is None:
        raise ValueError("to stack a figure for a phone, make each of its panels a subplot")
    return cell.rowspan.start, cell.colspan.start


def title_of(ax: Axes) -> str:
    return ax.get_title("left") + ax.get_title() + ax.get_title("right")

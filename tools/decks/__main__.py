"""Write the decks to _build/slides: ``python -m tools.decks``, once the book is built."""

import sys

from outline import read_outline

from . import ROOT
from .errors import DeckError
from .folder import write_folder


def main() -> None:
    try:
        index = write_folder(ROOT)
    except DeckError as error:
        sys.exit(str(error))
    for chapter in read_outline(ROOT).values():
        if not chapter.deck.exists():
            print(f"Skipped {chapter.name}: there is no {chapter.deck.relative_to(ROOT)}")
    print(f"Wrote the decks. Open {index}")


if __name__ == "__main__":
    main()

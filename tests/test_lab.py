"""The lab's folders: a student's files are never written to, and editions are kept apart."""

import pytest
from lab.edition import Edition
from lab.maker import Maker
from lab.notebook import numbers_in_prose
from outline import Chapter


@pytest.fixture
def open_edition(tmp_path):
    (tmp_path / "book").mkdir()

    def open_edition(*names):
        chapters = [Chapter(n, "Part", f"book/{name}", tmp_path) for n, name in enumerate(names, 1)]
        for chapter in chapters:
            chapter.source.touch()
        return Edition(tmp_path / "notebooks", chapters)

    return open_edition


def fill(edition, text=b"fresh"):
    for chapter in edition.chapters:
        edition.add(chapter, text)


def contents(folder):
    return {path.name: path.read_text("utf-8") for path in folder.glob("*.ipynb")}


def test_the_last_releases_loose_notebooks_stay_apart_and_unchanged(open_edition, tmp_path):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "01-one.ipynb").write_text("mine", "utf-8")
    edition = open_edition("one", "two")
    fill(edition)
    assert contents(tmp_path / "notebooks") == {"01-one.ipynb": "mine"}
    assert contents(edition.folder) == {"01-one.ipynb": "fresh", "02-two.ipynb": "fresh"}
    assert edition.earlier_work() == ["01-one.ipynb"]


def test_a_renamed_notebook_comes_back_and_the_others_are_kept(open_edition):
    first = open_edition("one", "two")
    fill(first, b"mine")
    (first.folder / "02-two.ipynb").rename(first.folder / "old.ipynb")
    again = open_edition("one", "two")
    assert [chapter.name for chapter in again.missing()] == ["two"]
    fill(again)
    expected = {"01-one.ipynb": "mine", "02-two.ipynb": "fresh", "old.ipynb": "mine"}
    assert contents(first.folder) == expected


def test_another_list_of_chapters_gets_a_folder_that_sorts_later(open_edition):
    old = open_edition("one", "two")
    fill(old, b"mine")
    new = open_edition("one", "between", "two")
    fill(new)
    assert new.earlier_work() == [old.folder.name] and old.folder.name < new.folder.name
    assert set(contents(old.folder).values()) == {"mine"}
    assert open_edition("one", "two").folder == old.folder


def test_an_edited_chapter_is_named_and_its_notebook_is_kept(open_edition):
    fill(edition := open_edition("one", "two"), b"mine")
    assert edition.revised() == []
    edition.chapters[1].source.write_text("# Better", "utf-8")
    fill(again := open_edition("one", "two"))
    assert [chapter.name for chapter in again.revised()] == ["two"]
    assert set(contents(again.folder).values()) == {"mine"}


def test_a_chapter_that_fails_is_named_and_leaves_no_file(open_edition, capsys):
    edition = open_edition("not-in-the-book")
    Maker(edition).make_the_rest()
    printed = capsys.readouterr().out
    assert "Could not make 01-not-in-the-book.ipynb" in printed and "are missing" in printed
    assert contents(edition.folder) == {}


def test_each_number_is_taken_where_it_stands_and_no_hidden_check_stops_it(open_edition):
    [chapter] = open_edition("one").chapters
    first = "```{code-cell}\nx = -2\n```\n{eval}`x` and {eval}`f'{x:.1f}'`\n"
    second = "```{code-cell}\nassert x > 0\nx = 0.5\n```\n{eval}`x`\n"
    chapter.source.write_text(first + second, "utf-8")
    assert numbers_in_prose(chapter) == ["\N{MINUS SIGN}2", "\N{MINUS SIGN}2.0", "0.5"]

import pytest

from mcvr.cli import main
from mcvr.commands import lab

ONE, TWO, HOMEWORK = "notebooks/01.ipynb", "notebooks/02.ipynb", "exercises/01.ipynb"


@pytest.fixture
def course(tmp_path, monkeypatch):
    course = tmp_path / "course"
    for name in (ONE, TWO, HOMEWORK, "exercises/solutions/01.ipynb"):
        (course / name).parent.mkdir(parents=True, exist_ok=True)
        (course / name).write_bytes(b"first\n")
    monkeypatch.setattr(lab, "course_folder", lambda: course)
    return course


@pytest.fixture
def mine(course, tmp_path):
    folder = tmp_path / "th\u00e8se 1" / "mine"
    assert main(["lab", str(folder), "--no-open"]) == 0
    return folder


def test_it_lays_out_everything_but_the_solutions(mine):
    found = {path.relative_to(mine).as_posix() for path in mine.rglob("*") if path.is_file()}
    assert found == {ONE, TWO, HOMEWORK, lab.MANIFEST}


def test_an_upgrade_adds_updates_and_keeps(course, mine, capsys):
    (mine / HOMEWORK).write_text("my work")
    (mine / "notebooks/03.ipynb").write_text("my own notebook")
    for name in (ONE, HOMEWORK, "notebooks/03.ipynb", "notebooks/04.ipynb"):
        (course / name).write_text("second")
    main(["lab", str(mine), "--no-open"])
    said = capsys.readouterr().out
    assert "1 added, 1 updated, 2 kept, 1 current" in said
    assert f"{HOMEWORK}: kept with your changes; the course has a newer version" in said
    main(["lab", str(mine), "--no-open"])
    assert (mine / ONE).read_text() == (mine / "notebooks/04.ipynb").read_text() == "second"
    assert (mine / HOMEWORK).read_text() == "my work"
    assert (mine / "notebooks/03.ipynb").read_text() == "my own notebook"


def test_renaming_a_notebook_brings_a_fresh_copy(course, mine):
    (mine / ONE).write_text("my work")
    assert lab.lay_out(course, mine)[ONE] == "kept with your changes"
    renamed = (mine / ONE).rename(mine / "notebooks/old.ipynb")
    assert lab.lay_out(course, mine)[ONE] == "added"
    assert ((mine / ONE).read_text(), renamed.read_text()) == ("first\n", "my work")


def test_windows_line_endings_are_not_a_change(course, mine):
    (mine / ONE).write_bytes(b"first\r\n")
    (course / ONE).write_text("second")
    assert lab.lay_out(course, mine)[ONE] == "updated"


@pytest.mark.parametrize("manifest", [b"", b"[1]", b"null", b"\xff{", b'{"notebooks/01.ipynb": 3}'])
def test_a_damaged_manifest_loses_no_work(course, mine, manifest):
    (mine / ONE).write_text("my work")
    (mine / lab.MANIFEST).write_bytes(manifest)
    outcomes = lab.lay_out(course, mine)
    assert outcomes[ONE].startswith("kept") and outcomes[TWO] == "current"
    assert (mine / ONE).read_text() == "my work"


def test_a_file_is_not_a_folder(mine, capsys):
    assert main(["lab", str(mine / ONE), "--no-open"]) == 1
    assert "is a file. Name a folder" in capsys.readouterr().err

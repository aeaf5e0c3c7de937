import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import pytest

from nvlib.book.sources import chapters, read_chapter, solutions

ROOT = Path(__file__).parents[2]
each_chapter = pytest.mark.parametrize("name", chapters(ROOT))


def test_every_notebook_is_a_chapter_and_has_a_twin():
    for suffix in ("py", "ipynb"):
        assert {file.stem for file in ROOT.glob(f"notebooks/*.{suffix}")} == set(chapters(ROOT))


@each_chapter
def test_the_pair_agrees_and_holds_no_output(name):
    script, twin = (jupytext.read(ROOT / "notebooks" / f"{name}.{suffix}") for suffix in ("py", "ipynb"))
    assert [(c.cell_type, c.source, c.metadata.get("tags")) for c in script.cells] == [
        (c.cell_type, c.source, c.metadata.get("tags")) for c in twin.cells
    ]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in twin.cells)


def test_a_sync_changes_nothing(tmp_path):
    folder = shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    subprocess.run([sys.executable, "-m", "jupytext", "--quiet", "--sync", *folder.glob("*.py")], check=True)
    for file in folder.glob("*.*py*"):
        assert file.is_dir() or file.read_text("utf-8") == (ROOT / "notebooks" / file.name).read_text("utf-8")


@each_chapter
def test_a_chapter_has_parameters_and_solved_exercises(name):
    notebook = read_chapter(ROOT, name)
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells) == 1
    assert sum("### Exercise " in cell.source for cell in notebook.cells) == len(solutions(notebook)) >= 4
    assert all(any(notebook.cells[i].cell_type == "code" for i in cells) for cells in solutions(notebook))

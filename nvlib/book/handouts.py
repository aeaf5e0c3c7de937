"""The notebooks, written out for a class."""

import copy
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from .sources import chapters, read_chapter, solutions


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """A copy with an empty cell in place of each solution."""
    blank = copy.deepcopy(notebook)
    for cells in reversed(solutions(notebook)):
        blank.cells[cells.start : cells.stop] = [new_code_cell("# Your answer", id=f"answer-{cells.start}")]
    return blank


def write_notebooks(root: Path, folder: Path, student: bool) -> dict[Path, bool]:
    """Write every chapter, except over a file that was edited. Returns whether each file was written."""
    folder.mkdir(parents=True, exist_ok=True)
    written = {}
    for name in chapters(root):
        notebook, file = read_chapter(root, name), folder / f"{name}.ipynb"
        versions = [(nbformat.writes(version) + "\n").encode() for version in (notebook, without_solutions(notebook))]
        written[file] = not file.exists() or file.read_bytes() in versions
        if written[file]:
            file.write_bytes(versions[student])
    return written

"""Where the book's text lives, and how a chapter is read from it."""

import re
from pathlib import Path

import jupytext
import yaml
from nbformat import NotebookNode

from .. import _checks as check


class BuildError(RuntimeError):
    """The book, or one notebook, could not be built. The message says where and why."""


def find_root() -> Path:
    """The folder with the book's sources: the current one if it has them, else those that came with the package."""
    package = Path(__file__).parents[1]
    for folder in (Path.cwd(), package.parent, package / "_book"):
        if (folder / "_toc.yml").is_file() and any((folder / "notebooks").glob("*.py")):
            return folder
    raise BuildError("the book's sources were not found; run this in a checkout of nvlib")


def pages(root: Path) -> list[str]:
    """Every page's path without its suffix, in reading order."""
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    return [toc["root"], *(entry["file"] for part in toc["parts"] for entry in part["chapters"])]


def chapters(root: Path) -> list[str]:
    """The notebooks' names, in reading order."""
    return [page.removeprefix("notebooks/") for page in pages(root) if page.startswith("notebooks/")]


def read_chapter(root: Path, name: str) -> NotebookNode:
    """A chapter without outputs, with its exercises numbered."""
    names = chapters(root)
    script = root / "notebooks" / f"{check.choice('the notebook', name, names)}.py"
    notebook = jupytext.read(script)
    if (twin := script.with_suffix(".ipynb")).exists():
        ours, theirs = ([cell.source for cell in version.cells] for version in (notebook, jupytext.read(twin)))
        if ours != theirs:
            raise BuildError(f"{name}: the .py and the .ipynb differ; run `jupytext --sync notebooks/{name}.py`")
    notebook.metadata.pop("jupytext", None)
    exercises = 0
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        if cell.cell_type == "markdown" and re.search("^### Exercise:", cell.source, re.MULTILINE):
            exercises += 1
            cell.source = cell.source.replace("### Exercise:", f"### Exercise {names.index(name) + 1}.{exercises}:")
    return notebook


def solutions(notebook: NotebookNode) -> list[range]:
    """The cells of each solution: from a Markdown cell that starts with "**Solution.**" up to the next heading."""
    starts = [cell.source if cell.cell_type == "markdown" else "" for cell in notebook.cells] + ["#"]
    return [
        range(first, next(i for i in range(first, len(starts)) if starts[i].startswith("#")))
        for first, text in enumerate(starts)
        if text.startswith("**Solution.**")
    ]

"""From an executed notebook to a page. The notebooks hold plain Markdown, so that they read well in JupyterLab."""

import copy
import re

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from .sources import solutions


def as_page(notebook: NotebookNode) -> NotebookNode:
    """A copy with alt text where the book looks for it, and with plotting code and solutions folded."""
    page = copy.deepcopy(notebook)
    folded = solutions(page)
    for position, cell in enumerate(page.cells):
        if cell.cell_type != "code":
            continue
        for output in cell.outputs:
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata["mystnb"] = {"image": {"alt": alt}}
        if re.search(r"^(figure|explorer)\(", cell.source, re.MULTILINE) and not any(
            position in cells for cells in folded
        ):
            cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "hide-input"})
    for cells in reversed(folded):
        first = page.cells[cells.start]
        first.source = first.source.removeprefix("**Solution.**").lstrip()
        page.cells.insert(cells.stop, new_markdown_cell("</details>", id=f"end-{cells.stop}"))
        opening = '<details class="nv-solution"><summary>Solution</summary>'
        page.cells.insert(cells.start, new_markdown_cell(opening, id=f"start-{cells.start}"))
    return page

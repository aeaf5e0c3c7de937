"""The claims of all chapters, gathered into the parts of pages that the build writes."""

from collections import Counter
from typing import Any

from nbformat import NotebookNode

from .claims import METADATA, VERDICTS, listing

Claim = dict[str, Any]


def gather(notebooks: dict[str, NotebookNode]) -> list[tuple[str, Claim]]:
    """Every claim, with the name of the notebook that makes it."""
    return [
        (name, dict(output.metadata[METADATA]))
        for name, notebook in notebooks.items()
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if METADATA in output.get("metadata", {})
    ]


def fragments(notebooks: dict[str, NotebookNode]) -> dict[str, str]:
    """Markdown for the pages to include, by file name: the counts, the corrections and the full list."""
    papers: dict[str, list[tuple[str, Claim]]] = {}
    for name, claim in gather(notebooks):
        papers.setdefault(claim["paper"], []).append((f"../notebooks/{name}.html", claim))

    def counts(label: str, rows: list[tuple[str, Claim]]) -> str:
        tally = Counter(claim["verdict"] for _, claim in rows)
        return f"| {label} | {' | '.join(str(tally[verdict]) for verdict in VERDICTS)} |\n"

    totals = "| Paper | Reproduced | Corrected | Illustrated |\n|:--|--:|--:|--:|\n"
    corrections = everything = ""
    for paper, rows in papers.items():
        # A paper's chapter has the title "Authors: subject".
        authors = notebooks[paper].cells[0].source.splitlines()[0].removeprefix("# ").split(":")[0]
        totals += counts(f"[{authors}](../notebooks/{paper}.ipynb)", rows)
        everything += f"**{authors}**\n\n{listing(rows)}\n\n"
        if corrected := [row for row in rows if row[1]["verdict"] == "corrected"]:
            corrections += f"**{authors}**\n\n{listing(corrected)}\n\n"
    totals += counts("**All**", [row for rows in papers.values() for row in rows])
    return {"totals.md": totals, "corrections.md": corrections, "claims.md": everything}

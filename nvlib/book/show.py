"""Figures and tables with captions, which look the same in JupyterLab and in the book."""

import base64
import io
from collections.abc import Mapping
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display


def capture(form: str, **options: Any) -> tuple[str, int]:
    """Close the current Matplotlib figure. Returns its image in base 64, and its width on a page in pixels."""
    drawn, image = plt.gcf(), io.BytesIO()
    drawn.savefig(image, format=form, facecolor="white", **options)
    plt.close(drawn)
    return base64.b64encode(image.getvalue()).decode(), round(100 * drawn.get_figwidth())


def figure(caption: str, alt: str) -> None:
    """Show the current Matplotlib figure, and close it. A cell shows at most one.

    Parameters
    ----------
    caption : str
        The figure's point, in Markdown.
    alt : str
        What is drawn, for a reader who cannot see it.

    Examples
    --------
    >>> _ = plt.plot([0, 1])
    >>> figure("Profit rises.", alt="A rising line.")
    {'image/png': ...
    """
    png, width = capture("png", dpi=150, metadata={"Software": None})
    display({"image/png": png, "text/plain": alt}, metadata={"image/png": {"alt": alt, "width": width}}, raw=True)
    display({"text/markdown": caption, "text/plain": caption}, raw=True)


def table(frame: pd.DataFrame, caption: str = "", formats: str | Mapping[Any, str] = ",.2f") -> None:
    """Show a table with the digits that matter. Its text stays text, and a missing value is a dash.

    Parameters
    ----------
    frame : DataFrame
        A plain range index is left out.
    caption : str, optional
    formats : str, or mapping from column to str
        How to format fractional numbers, such as ``".1%"``. A column that a mapping leaves out gets two decimals.

    Examples
    --------
    >>> table(pd.DataFrame({"chance": [0.25]}), formats=".0%")
    {'text/html': ...25%...
    """

    def cell(value: Any, column: Any) -> str:
        if not isinstance(value, float):
            return "–" if value is None else str(value)
        form = formats if isinstance(formats, str) else formats.get(column, ",.2f")
        return "–" if pd.isna(value) else format(value, "z" + form).replace("-", "−")

    text = frame.astype(object).apply(lambda column: column.map(lambda value: cell(value, column.name)))
    indexed = not isinstance(frame.index, pd.RangeIndex)
    with pd.option_context("display.max_colwidth", None):
        html = text.to_html(border=0, index=indexed, classes="tex2jax_ignore mathjax_ignore")
    heading = f'<p class="nv-caption tex2jax_ignore mathjax_ignore">{escape(caption)}</p>' if caption else ""
    html = f'{heading}<div class="nv-table" tabindex="0">{html}</div>'
    display({"text/html": html, "text/plain": text.to_string(index=indexed)}, raw=True)

"""A paper's statements, each beside its recomputation."""

import re
from html import escape
from typing import Any

import numpy as np
from IPython.display import display

from .. import _checks as check
from ..errors import InputError

VERDICTS = ("reproduced", "corrected", "illustrated")
#: The key, in an output's metadata, under which the build finds a claim.
METADATA = "nvlib_claim"


class VerdictChanged(AssertionError):
    """A claim's computed verdict is not the one that its notebook expects."""


def anchor(item: str) -> str:
    """The HTML id of a claim in its page."""
    return "claim-" + re.sub(r"\W+", "-", item.lower()).strip("-")


def badge(verdict: str) -> str:
    """A verdict as HTML."""
    return f'<span class="nv-verdict nv-{verdict}">{verdict}</span>'


def _note(text: str) -> str:
    """A note as HTML, with c_o and the like as subscripts."""
    return re.sub(r"\b(\w)_(\w)\b", r"\1<sub>\2</sub>", escape(text))


def listing(rows: list[tuple[str, dict[str, Any]]]) -> str:
    """A table of claims, each given with the address of its page."""
    body = "".join(
        f'<tr><td><a href="{page}#{anchor(claim["item"])}">{escape(claim["item"])}</a></td>'
        f"<td>{badge(claim['verdict'])}</td><td>{_note(claim['note'])}</td></tr>"
        for page, claim in rows
    )
    head = "<tr><th>Claim</th><th>Verdict</th><th>What was found</th></tr>"
    return (
        f'<div class="nv-table nv-claims" tabindex="0"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    )


class Claims:
    """The claims of one chapter.

    Parameters
    ----------
    paper : str
        The name of the paper's notebook.

    Examples
    --------
    >>> Claims("example").check("Table 1", 3.14, 3.2, "Pi.", tolerance=0.005, reason="two printed decimals")
    Traceback (most recent call last):
    nvlib.book.claims.VerdictChanged: Table 1 was expected to be reproduced, but is corrected: ...
    """

    def __init__(self, paper: str) -> None:
        self._paper = paper
        self._claims: dict[str, dict[str, Any]] = {}

    def check(
        self,
        item: str,
        published: Any,
        computed: Any,
        note: str,
        *,
        tolerance: Any = 0,
        reason: str = "",
        expect: str = "reproduced",
    ) -> None:
        """Compare what the paper gives with what was computed, and show the verdict.

        Parameters
        ----------
        item : str
            The claim's name in the paper, such as ``"Table 6.2"``.
        published, computed : number, str, bool, or an array of them
            For a statement, give True, and whether it holds in each case that was tried.
            A published NaN means that the paper's method gives no answer, and disagrees with any number.
        note : str
            What was found, in plain text that can be read on its own.
        tolerance : float or array, default 0
            The largest absolute difference that counts as agreement.
        reason : str
            Why the tolerance is what it is. Any tolerance above zero needs one.
        expect : {"reproduced", "corrected"}
            The verdict that the chapter's text relies on.

        Raises
        ------
        VerdictChanged
            If the comparison gives the other verdict.
        """
        check.choice("expect", expect, VERDICTS[:2])
        theirs, ours = np.asarray(published), np.asarray(computed)
        if theirs.ndim and theirs.shape != ours.shape or not ours.size:
            raise InputError(f"{item}: published and computed must have one shape; got {theirs.shape} and {ours.shape}")
        if np.any(tolerance) and not reason:
            raise InputError(f"{item}: a tolerance needs a reason")
        if ours.dtype.kind in "iuf":
            difference = np.abs(theirs - check.array(f"{item}: computed", ours, signed=True))
            agree = difference <= tolerance
        else:
            agree = theirs == ours
        if theirs.dtype == bool and not theirs.ndim:
            evidence = f"the paper's statement holds in {np.sum(agree):,} of {ours.size:,} cases"
            if ours.size == 1:
                evidence = f"the paper's statement {'holds' if agree.all() else 'fails'} in this case"
            theirs, ours = np.asarray(f"holds in all {ours.size} cases"), np.asarray(f"holds in {np.sum(agree)}")
        elif ours.size == 1:
            evidence = f"the paper gives {_short(theirs.item())}, and we find {_short(ours.item())}"
        else:
            evidence = f"{np.sum(agree):,} of {ours.size:,} values agree"
        if np.any(tolerance):
            within = f"{tolerance:.2g}" if np.ndim(tolerance) == 0 else "each value's tolerance"
            evidence += f"{'; tolerance' if ours.size == 1 else ' to within'} {within} ({reason})"
        verdict = "reproduced" if np.all(agree) else "corrected"
        if verdict != expect:
            raise VerdictChanged(f"{item} was expected to be {expect}, but is {verdict}: {evidence}")
        self._record(item, verdict, _listed(theirs), _listed(ours), note, evidence)

    def illustrate(self, item: str, note: str, *, published: Any = None, computed: Any = None) -> None:
        """Record a diagram, or a result whose parameters the paper does not print. `note` says what was assumed."""
        self._record(item, "illustrated", _listed(np.asarray(published)), _listed(np.asarray(computed)), note, "")

    def _record(self, item: str, verdict: str, published: Any, computed: Any, note: str, evidence: str) -> None:
        claim = dict(paper=self._paper, item=item, verdict=verdict, published=published, computed=computed, note=note)
        self._claims[item] = claim
        small = f" <small>{escape(evidence[0].upper() + evidence[1:])}.</small>" if evidence else ""
        html = (
            f'<p class="nv-claim" id="{anchor(item)}">{badge(verdict)} <b>{escape(item)}.</b> {_note(note)}{small}</p>'
        )
        display({"text/html": html, "text/plain": f"{item}: {verdict}. {note}"}, metadata={METADATA: claim}, raw=True)

    def _repr_html_(self) -> str:
        return listing([("", claim) for claim in self._claims.values()])

    def __repr__(self) -> str:
        return "\n".join(f"{item}: {claim['verdict']}" for item, claim in self._claims.items())


def _short(value: Any) -> str:
    return f"{value:.6g}".replace("nan", "nothing") if isinstance(value, float) else str(value)


def _listed(values: Any) -> Any:
    """Values for JSON, which has no NaN."""
    if values.dtype.kind == "f":
        return np.vectorize(lambda x: float(f"{x:.8g}") if np.isfinite(x) else None, otypes=[object])(values).tolist()
    return values.tolist()

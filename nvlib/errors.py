"""The ways in which a problem can fail. None of them is ever reported as a number."""


class InputError(ValueError):
    """An argument is not valid. The message names it, what it may be, and what it was.

    Examples
    --------
    >>> nv.CVaR(tail=5)
    Traceback (most recent call last):
    nvlib.errors.InputError: tail must be a number in (0, 1]; got 5
    """


class Unbounded(InputError):
    """The objective is infinite, so that no order is the best.

    Examples
    --------
    >>> nv.Newsvendor(nv.Product(12, 8, penalty=4), stats.poisson(20)).solve(nv.WorstCase())
    Traceback (most recent call last):
    nvlib.errors.Unbounded: the worst case is unbounded: ...
    """


class Infeasible(ValueError):
    """No order meets the limits.

    Attributes
    ----------
    best : float or None
        The nearest limit that can be met. It is None when the constraints contradict each other.

    Examples
    --------
    >>> nv.Newsvendor(nv.Product(12, 8), [10, 20]).solve(nv.CVaR(0.5, min_mean=50))
    Traceback (most recent call last):
    nvlib.errors.Infeasible: min_mean=50 cannot be met; the best attainable is 40
    """

    def __init__(self, message: str, best: float | None = None) -> None:
        super().__init__(message)
        self.best = best


class SolverError(RuntimeError):
    """A numerical method stopped before it had an answer that can be trusted."""


class NoEquilibrium(SolverError):
    """No pair of orders was found that are best responses to each other."""


def out_of_reach(name: str, asked: float, best: float) -> Infeasible:
    """The error for a limit that is set beyond the best attainable value."""
    return Infeasible(f"{name}={asked:.10g} cannot be met; the best attainable is {best:.7g}", float(best))

"""Where a scan's curve peaks, and where those of two scans cross."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from ferrospin._estimates.curves import Curves
from ferrospin._estimates.reach import Reach
from ferrospin._statistics.estimate import Estimate
from ferrospin._statistics.histograms import group_sizes
from ferrospin._statistics.intervals import Floats, Summary, student_quantile
from ferrospin._statistics.roots import Change, root, sigmas, sign_changes

# A curve has a sign where noise alone would put it so far from 0 with the first chance.
# A second crossing, among many points at which two curves merely meet, needs the second.
_SURE, _CERTAIN = 0.005, 1e-6
_HIGHER_IF_ORDERED = ("binder", "correlation_length", "wrapping")  # on the larger lattice


def peak_of(curves: Curves, name: str) -> tuple[Estimate, Estimate]:
    reach = curves.reach(name, between=True)
    grid, slopes, sure = reach.grid(), partial(curves.slopes, name, scalar=True), _threshold(_SURE, curves)
    scores = sigmas(slopes(grid))
    top = np.nan_to_num(curves.values(name, grid, True)[0], nan=-np.inf).argmax()
    falls = [change for change in sign_changes(grid, scores, sure) if change.falls]
    for change in falls:
        _check_covered(reach, change, f"{name!r} has a peak")
    for change in falls:
        if change.before <= grid[top] <= change.after:
            found = root(slopes, change)
            height = tuple(each[0] for each in curves.values(name, np.array(found[:1]), True))
            return curves.estimate(found), curves.estimate(height)
    # The side on which the curve is not seen to come down; if it is seen on neither, the nearer end.
    rises, sinks = (scores[: top + 1] >= sure).any(), (scores[top:] <= -sure).any()
    hotter = bool(rises if rises != sinks else 2 * top >= len(grid))
    advice = f"Add a run at {reach.stretches[-1 if hotter else 0].next_run(hotter):.10g}"
    advice += ", or raise size." if 0 < top < len(grid) - 1 else "."
    if name == "susceptibility" and not hotter:
        advice += " With no field it goes on rising in the cold: it is 'abs_susceptibility' that peaks."
    raise ValueError(
        f"the peak of {name!r} is not inside the runs' reach, which is {reach}. It is highest at "
        f"{grid[top]:.6g}, and does not fall clearly on the {'hot' if hotter else 'cold'} side. {advice}"
    )


def crossing_of(small: Curves, large: Curves, name: str) -> Estimate:
    both = {"small": small.reach(name, between=True), "large": large.reach(name, between=True)}
    if small.runs.delta != large.runs.delta:
        raise ValueError(f"the scans must have one delta, not {small.runs.delta} and {large.runs.delta}")
    grid = np.union1d(*(reach.grid() for reach in both.values()))
    grid = grid[both["small"].holds(grid) & both["large"].holds(grid)]
    if not len(grid):
        raise ValueError(
            f"the scans of {name!r} share no temperature: the small one reaches {both['small']}, and the "
            f"large one {both['large']}. Add a run at {large.runs.temperatures[0]:.10g} to the small one."
        )
    gap, sure = partial(_gap, small, large, name), _threshold(_SURE, small, large)
    gaps = gap(grid)
    scores = sigmas(gaps)
    if not (changes := sign_changes(grid, scores, sure)):
        never = f"the scans of {name!r} never cross between {grid[0]:.10g} and {grid[-1]:.10g}"
        if abs(scores).max() < sure:
            raise ValueError(
                f"{never}: they agree within their errors. Raise size, or set the sizes further apart."
            )
        above, hotter = scores[abs(scores).argmax()] > 0, abs(gaps[0][-1]) < abs(gaps[0][0])
        if name in _HIGHER_IF_ORDERED:  # these also draw together far from the transition
            hotter = above == (large.runs.model.graph.n >= small.runs.model.graph.n)
        raise ValueError(
            f"{never}: the large one is never clearly {'below' if above else 'above'} the small one. "
            f"Add a run at {_towards_crossing(both.values(), grid, hotter):.10g} to both"
            f"{', or raise size' * bool(abs(scores[-1 if hotter else 0]) < sure)}."
        )
    clear = [change for change in changes if change.sigmas >= _threshold(_CERTAIN, small, large)]
    if len(clear) > 1:
        near = " and near ".join(f"{(change.before + change.after) / 2:.6g}" for change in clear)
        raise ValueError(
            f"the scans of {name!r} cross more than once: near {near}. Scan around one of those."
        )
    best = max(changes, key=lambda change: change.sigmas)
    for which, reach in both.items():
        _check_covered(reach, best, f"the scans of {name!r} cross", f" to the {which} scan")
    return max(small, large, key=lambda curves: curves.runs.r_hat or 0).estimate(root(gap, best))


def _scaled(curves: Curves, name: str, temperatures: Floats) -> Floats:
    """What is compared: value, low, high and standard error. A length is divided by the torus's side."""
    lengths = curves.table.lengths if name == "correlation_length" else None
    return np.divide(curves.values(name, temperatures, True), 1 if lengths is None else lengths.max())


@np.errstate(invalid="ignore")  # a length may be infinite
def _gap(small: Curves, large: Curves, name: str, temperatures: Floats) -> Summary:
    """The runs of two scans are independent, so their margins add in squares."""
    (a, a_low, a_high, a_error), (b, b_low, b_high, b_error) = (
        _scaled(x, name, temperatures) for x in (large, small)
    )
    below, above = np.hypot(a - a_low, b_high - b), np.hypot(a_high - a, b - b_low)
    return a - b, a - b - below, a - b + above, np.hypot(a_error, b_error)


def _towards_crossing(both: Iterable[Reach], grid: Floats, hotter: bool) -> float:
    """A temperature past one end of what both scans reach."""
    ends = [reach.stretch_at(grid[-1 if hotter else 0]).next_run(hotter) for reach in both]
    return min(ends) if hotter else max(ends)


def _threshold(chance: float, *scans: Curves) -> float:
    return student_quantile(chance, min(len(group_sizes(curves.runs.size)) for curves in scans) - 1)


def _check_covered(reach: Reach, change: Change, what: str, where: str = "") -> None:
    if missing := reach.missing(change.before, change.after):
        raise ValueError(
            f"{what} between {change.before:.6g} and {change.after:.6g}, where the runs do not overlap "
            f"enough: they reach {reach}. Add a run at {missing[len(missing) // 2]:.10g}{where}."
        )

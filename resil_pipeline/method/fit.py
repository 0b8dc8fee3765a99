"""Least-squares fits of a constant and up to two decaying exponentials, many at a time.

Once the decays are fixed the problem is linear. So every pair of decays on a grid is solved in
closed form, and the grid's best local minima are polished by damped Gauss-Newton steps on the
decays alone (variable projection). Nothing is random.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from resil_pipeline.method.arrays import Floats, Integers

GRID_SIZE = 32
START_COUNT = 4
MAX_STEPS = 80
BATCH_SIZE = 256
# An amplitude is its term's value at n = 0, so exp(decay * smallest n) must fit in a float.
MAX_EXPONENT = 600.0


@dataclass(frozen=True)
class Curve:
    """constant + amplitude_1·exp(−decay_1·n) + amplitude_2·exp(−decay_2·n).

    Outside the sizes that it was fitted to, the curve keeps its nearest value: beyond them it
    could decay to nothing, and before them it could grow without limit.
    """

    constant: float
    amplitude_1: float = 0.0
    decay_1: float = 0.0
    amplitude_2: float = 0.0
    decay_2: float = 0.0
    rmse: float = np.nan
    smallest_outage_count: float = 0.0
    largest_outage_count: float = np.inf

    def __call__(self, outage_count: ArrayLike) -> Floats:
        asked = np.asarray(outage_count, dtype=np.float64)
        n = np.clip(asked, self.smallest_outage_count, self.largest_outage_count)
        return (
            self.constant
            + self.amplitude_1 * np.exp(-self.decay_1 * n)
            + self.amplitude_2 * np.exp(-self.decay_2 * n)
        )


NO_CURVE = Curve(np.nan)


class Points(NamedTuple):
    """What one curve is fitted to. A point whose value is NaN is left out."""

    outage_count: Floats
    value: Floats
    weight: Floats
    exponentials: int = 2


def fit_curves(problems: Sequence[Points]) -> list[Curve]:
    """The best curve for each set of points, or NO_CURVE where there is no point.

    The constant and the amplitudes are at least 0, and decays lie between 0.1 / (largest n) and
    1. A curve gets an exponential only if that leaves two points for each parameter.
    """
    usable = [_usable(points) for points in problems]
    # A problem's padding follows from its own length, so its batch cannot change its result.
    alike: dict[tuple[int, int], list[int]] = {}
    for index, points in enumerate(usable):
        if length := len(points.value):
            alike.setdefault((points.exponentials, -(-length // 16) * 16), []).append(index)

    curves = [NO_CURVE] * len(problems)
    for (exponentials, width), indices in alike.items():
        for first in range(0, len(indices), BATCH_SIZE):
            chosen = indices[first : first + BATCH_SIZE]
            fitted = _fit_batch([usable[index] for index in chosen], exponentials, width)
            for index, curve in zip(chosen, fitted, strict=True):
                curves[index] = curve
    return curves


def _usable(points: Points) -> Points:
    n, value, weight = points.outage_count, points.value, points.weight
    if n.ndim != 1 or not n.shape == value.shape == weight.shape:
        raise ValueError("Outage counts, values and weights must be lists of one length.")
    if points.exponentials not in (0, 1, 2):
        raise ValueError(f"A curve has 0, 1 or 2 exponentials, not {points.exponentials}.")
    kept = ~np.isnan(value)
    n, value, weight = n[kept], value[kept], weight[kept]
    if not ((n >= 1) & (value >= 0) & (weight > 0) & np.isfinite(n + value + weight)).all():
        raise ValueError(
            "Every point needs a finite outage count of at least 1, a value of at least 0 and "
            "a weight above 0."
        )
    order = np.lexsort((weight, value, n))
    affordable = max(0, (len(set(n.tolist())) - 2) // 4)
    return Points(n[order], value[order], weight[order], min(points.exponentials, affordable))


class _Batch(NamedTuple):
    """One problem a row. Sizes count from the smallest; values and weights are scaled to 1."""

    size: Floats
    value: Floats
    weight: Floats
    lowest_log_decay: Floats
    highest_log_decay: Floats

    def take(self, rows: Integers) -> "_Batch":
        return _Batch(*(field[rows] for field in self))

    def terms(self, log_decay: Floats) -> Floats:
        """Unit exponentials by problem, decay and point."""
        exponent = np.exp(log_decay)[:, :, None] * self.size[:, None, :]
        # Stopping short of subnormal numbers changes no sum, and they are very slow.
        return np.exp(-np.minimum(exponent, 100.0))


class _Fit(NamedTuple):
    """One fit a row. The mean square error is infinite where an amplitude is not positive."""

    log_decay: Floats
    amplitude: Floats
    constant: Floats
    error: Floats

    def take(self, rows: Integers) -> "_Fit":
        return _Fit(*(field[rows] for field in self))


def _fit_batch(problems: Sequence[Points], exponentials: int, width: int) -> list[Curve]:
    size, value, weight = np.zeros((3, len(problems), width))
    for row, points in enumerate(problems):
        length = len(points.value)
        size[row, :length] = points.outage_count - points.outage_count[0]
        value[row, :length], weight[row, :length] = points.value, points.weight
    smallest = np.array([points.outage_count[0] for points in problems])
    largest = np.array([points.outage_count[-1] for points in problems])
    scale = np.where(value.any(axis=1), value.max(axis=1), 1.0)
    batch = _Batch(
        size,
        value / scale[:, None],
        weight / weight.sum(axis=1, keepdims=True),
        np.log(0.1 / largest),
        np.log(np.minimum(1.0, MAX_EXPONENT / smallest)),
    )

    constant = (batch.weight * batch.value).sum(axis=1)
    error = (batch.weight * (batch.value - constant[:, None]) ** 2).sum(axis=1)
    amplitude, decay = np.zeros((2, len(problems), 2))
    grid = np.linspace(batch.lowest_log_decay, batch.highest_log_decay, GRID_SIZE, axis=1)
    for count in range(1, exponentials + 1):
        fit = _search(batch, grid, count)
        # A term must earn its place by more than rounding.
        wins = fit.error < error * (1 - 1e-8) - 1e-22
        constant[wins], error[wins] = fit.constant[wins], fit.error[wins]
        fastest_first = np.argsort(-fit.log_decay, axis=1)
        amplitude[wins, :count] = np.take_along_axis(fit.amplitude, fastest_first, 1)[wins]
        decay[wins, :count] = np.exp(np.take_along_axis(fit.log_decay, fastest_first, 1))[wins]
        # With the best lone decay on it, the grid shows even a faint second exponential.
        grid = np.sort(np.hstack([grid, fit.log_decay]), axis=1)

    decay = np.where(decay > 0, np.clip(decay, 0.1 / largest[:, None], 1.0), 0.0)
    amplitude *= scale[:, None] * np.exp(decay * smallest[:, None])
    terms = np.stack([amplitude, decay], axis=2).reshape(-1, 4)
    table = np.column_stack([constant * scale, terms, np.sqrt(error) * scale, smallest, largest])
    return [Curve(*row) for row in table.tolist()]


def _search(batch: _Batch, grid: Floats, count: int) -> _Fit:
    """The best fit with exactly `count` exponentials."""
    rows, nodes = grid.shape
    choices = (
        np.arange(nodes)[:, None] if count == 1 else np.column_stack(np.tril_indices(nodes, -1))
    )
    error = _solve(batch, batch.terms(grid), choices)[2]

    # A frame of infinite errors gives every node of the grid all its neighbours.
    surface = np.full((rows,) + (nodes + 2,) * count, np.inf)
    surface[:, *(choices + 1).T] = error
    is_minimum = np.ones_like(error, dtype=bool)
    for shift in np.ndindex((3,) * count):
        is_minimum &= error <= surface[:, *(choices + shift).T]
    minima = np.where(is_minimum, error, np.inf)
    best = np.argsort(minima, axis=1, kind="stable")[:, :START_COUNT]

    is_start = np.isfinite(np.take_along_axis(minima, best, axis=1))
    is_start[:, 0] = True
    row, rank = np.nonzero(is_start)
    fits = _polish(batch.take(row), grid[row[:, None], choices[best[row, rank]]])
    by_error = np.lexsort((fits.error, row))
    return fits.take(by_error[rank == 0])


def _solve(batch: _Batch, terms: Floats, choices: Integers) -> tuple[Floats, Floats, Floats]:
    """Amplitudes, constant and error for each problem and each choice of one or two terms."""
    weight = batch.weight[:, None, :]
    columns = np.concatenate([terms, batch.value[:, None, :]], axis=1)
    mean = (columns * weight).sum(axis=2)
    centred = columns - mean[:, :, None]
    covariance = (centred * weight) @ centred.transpose(0, 2, 1)

    amplitude, error = _regress(covariance, choices)
    constant = mean[:, -1:] - (amplitude * mean[:, choices]).sum(axis=2)
    # Where the best constant is negative, the best allowed one is 0.
    pinned, pinned_error = _regress(covariance + mean[:, :, None] * mean[:, None, :], choices)
    is_free = constant >= 0
    amplitude = np.where(is_free[:, :, None], amplitude, pinned)
    error = np.where(is_free, error, pinned_error)
    is_allowed = (amplitude > 0).all(axis=2)
    return amplitude, np.where(is_free, constant, 0.0), np.where(is_allowed, error, np.inf)


def _regress(moments: Floats, choices: Integers) -> tuple[Floats, Floats]:
    """The normal equations of the last column on the chosen ones; NaN where they are singular."""
    i, j = choices[:, 0], choices[:, -1]
    ii, iy = moments[:, i, i], moments[:, i, -1]
    if choices.shape[1] == 1:
        slope = iy / np.where(ii > 0, ii, np.nan)
        return slope[:, :, None], moments[:, -1:, -1] - slope * iy
    jj, ij, jy = moments[:, j, j], moments[:, i, j], moments[:, j, -1]
    determinant = ii * jj - ij * ij
    determinant[determinant <= 1e-11 * ii * jj] = np.nan
    first, second = (iy * jj - jy * ij) / determinant, (jy * ii - iy * ij) / determinant
    return np.stack([first, second], axis=2), moments[:, -1:, -1] - first * iy - second * jy


def _fit_at(batch: _Batch, log_decay: Floats) -> _Fit:
    terms = batch.terms(log_decay)
    every_term = np.arange(log_decay.shape[1])[None, :]
    amplitude, constant, error = (part[:, 0] for part in _solve(batch, terms, every_term))
    # The normal equations lose a small error to cancellation, and the residuals do not.
    residual = batch.value - constant[:, None] - (amplitude[:, :, None] * terms).sum(axis=1)
    exact = (batch.weight * residual**2).sum(axis=1)
    return _Fit(log_decay, amplitude, constant, np.where(np.isfinite(error), exact, np.inf))


def _polish(batch: _Batch, start: Floats) -> _Fit:
    """Descend from each start until the decays stand still."""
    fit = _fit_at(batch, start)
    damping = np.full(len(start), 1e-3)
    moving = np.flatnonzero(np.isfinite(fit.error))
    for _ in range(MAX_STEPS):
        if not len(moving):
            break
        part, before = batch.take(moving), fit.take(moving)
        trial = _fit_at(part, _stepped(part, before, damping[moving]))
        wins = trial.error < before.error
        for field, tried in zip(fit, trial, strict=True):
            field[moving[wins]] = tried[wins]
        damping[moving] = np.maximum(damping[moving] * np.where(wins, 0.2, 8.0), 1e-9)
        is_still = np.abs(trial.log_decay - before.log_decay).max(axis=1) < 1e-7
        is_level = np.abs(trial.error - before.error) < 1e-10 * before.error
        moving = moving[~is_still & ~is_level]
    return fit


def _stepped(batch: _Batch, fit: _Fit, damping: Floats) -> Floats:
    """The log decays after one Levenberg-Marquardt step, with the linear terms projected out."""
    count = fit.log_decay.shape[1]
    terms = batch.terms(fit.log_decay)
    scaled = fit.amplitude[:, :, None] * terms
    residual = batch.value - fit.constant[:, None] - scaled.sum(axis=1)
    slopes = -scaled * np.exp(fit.log_decay)[:, :, None] * batch.size[:, None, :]
    downhill = (slopes * (batch.weight * residual)[:, None, :]).sum(axis=2)
    is_held = np.where(
        downhill < 0,
        fit.log_decay <= batch.lowest_log_decay[:, None],
        fit.log_decay >= batch.highest_log_decay[:, None],
    )
    level = np.ones_like(residual) * (fit.constant > 0)[:, None]
    jacobian = np.concatenate([level[:, None, :], terms, slopes * ~is_held[:, :, None]], axis=1)
    normal = (jacobian * batch.weight[:, None, :]) @ jacobian.transpose(0, 2, 1)
    diagonal = np.arange(2 * count + 1)
    normal[:, diagonal, diagonal] = normal[:, diagonal, diagonal] * (1 + 1e-13) + 1e-30

    linear, decays = slice(count + 1), slice(count + 1, None)
    followed = np.linalg.solve(normal[:, linear, linear], normal[:, linear, decays])
    curvature = normal[:, decays, decays] - normal[:, decays, linear] @ followed
    damped = np.abs(curvature) * damping[:, None, None] + 1e-30
    step = np.linalg.solve(curvature + damped * np.eye(count), (downhill * ~is_held)[:, :, None])
    step = step[:, :, 0] / np.maximum(1.0, np.abs(step).max(axis=1))
    lowest, highest = batch.lowest_log_decay[:, None], batch.highest_log_decay[:, None]
    return np.asarray(np.clip(fit.log_decay + step, lowest, highest))

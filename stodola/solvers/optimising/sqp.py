"""Sequential quadratic programming in the space of the decisions, within a trust region.

Hessians are exact. Where the linearised constraints cannot be met, a step lowers the worst
violation instead. A refused trial may lie beyond a kink, such as `max` or a piecewise correlation
makes. Its piece of the function then stays in the model, so that the search can follow the kink.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from stodola.errors import NoSolutionError, listing
from stodola.messages import Code
from stodola.numerics.arrays import Array
from stodola.solvers.optimising.kinks import Piece
from stodola.solvers.optimising.quadratic import convex, minimax, tangents
from stodola.solvers.optimising.reduced import Reduced, Trial

_NO_OPTIMUM = Code(
    "no-optimum",
    "The objective improves without end, or up to where the model ends. Bound the freed variables.",
)
_CONFLICT = Code(
    "constraints-conflict", "No point meets all the constraints. Relax one of those named."
)

_FEASIBLE = 2e-11
_CLOSE = 1e-6
"""A full step this short ends the search: the error after it is its square."""
_NOISE = 1e-13
_ITERATIONS = 300


class Result(NamedTuple):
    """Where a search ended, with the multiplier of each function."""

    trial: Trial
    multipliers: Array
    stationary: bool = True
    """False where the slopes still promise a gain that no step brings, as at a jump."""


class _Step(NamedTuple):
    step: Array
    multipliers: Array
    """By function; that of the cost is 0 in a step that only lowers the violation."""
    bend: float
    """The quadratic term of the model."""
    model: Array
    """The linear model of each function after the step."""
    cuts: list[Piece]
    """The other pieces that shaped it."""
    shares: list[tuple[Trial, Array]]
    """The part of the multipliers that each piece has."""


class Descent:
    """The search for the local optimum near one trial."""

    def __init__(self, reduced: Reduced, start: Trial) -> None:
        self.reduced = reduced
        self.radius, self.penalty = 0.5, 0.0
        self.piece, self.cuts = Piece(reduced, start), list[Piece]()
        self.norms = np.abs(start.slopes).max(axis=1) + 1e-2 * start.sizes + 1e-300
        self.multipliers = np.zeros(len(start.values))
        self.multipliers[0] = 1
        self.hessian = np.zeros((len(start.y),) * 2)
        self.obstacle: NoSolutionError | None = None
        self._box = np.concatenate([axes := np.eye(len(start.y)), -axes])

    @property
    def here(self) -> Trial:
        """The best trial so far."""
        return self.piece.trial

    def run(self) -> Result:
        """The optimum, or a `NoSolutionError` that says why there is none."""
        reduced = self.reduced
        if np.abs(self.here.values[1:] / self.norms[1:]).min(initial=1) < 1e-3:
            self.multipliers = self._step().multipliers
        self.hessian = reduced.hessian(self.here, self.multipliers)
        for _ in range(_ITERATIONS):
            if (np.abs(self.here.y) > 1e7 * reduced.scales).any():
                break
            proposal = self._step()
            self.multipliers, length = proposal.multipliers, float(np.abs(proposal.step).max())
            reach = max(
                (float(np.abs(cut.offset(self.here)).max()) for cut in proposal.cuts), default=0.0
            )
            gain, noise = self._gain(proposal)
            settled = length < 0.9 * self.radius and (length < _CLOSE or gain <= noise)
            if reach > 100 * _CLOSE and (settled or length < 1e-3 * reach):
                self.cuts, self.radius = [], reach / 100
                continue
            moved = self._try(proposal, length) if length > 1e-12 else False
            if settled or self.radius < 1e-10:
                if self.multipliers[0] and moved and not self.feasible():
                    continue
                if not self._leave_saddle():
                    return self._finished(settled)
            elif proposal.cuts:
                self.hessian = np.sum([reduced.hessian(*s) for s in proposal.shares], axis=0)
            elif moved:
                self.hessian = reduced.hessian(self.here, self.multipliers)
        if not self.multipliers[0]:
            return self._finished(True)
        text = (
            f"No optimum was found: the objective was still improving at {self._place()}. "
            "Bound the freed variables."
        )
        raise NoSolutionError(_NO_OPTIMUM.message(text, self.reduced.names))

    def _place(self) -> str:
        return listing(self.reduced.show(self.here.y))

    def _excess(self, trial: Trial, values: Array) -> Array:
        """Each constraint's violation, less what rounding explains."""
        return np.asarray((values - _FEASIBLE * trial.sizes)[1:] / self.norms[1:])

    def feasible(self) -> bool:
        """Whether the best trial so far meets the constraints."""
        return bool(self._excess(self.here, self.here.values).max(initial=0) <= 0)

    def _merit(self, values: Array) -> float:
        violation = float(self._excess(self.here, values).max(initial=0))
        return float(values[0] + self.penalty * violation) if self.multipliers[0] else violation

    def _gain(self, proposal: _Step) -> tuple[float, float]:
        """The fall in merit that the model predicts, and the rounding in the merit."""
        if proposal.multipliers[0]:
            needed = 2 * float(proposal.multipliers[1:] @ self.norms[1:])
            least = 1e-3 * (np.abs(self.here.slopes[0]).max() + np.abs(self.hessian).max())
            self.penalty = max(needed, least, (self.penalty + needed) / 2, 1e-300)
        gain = self._merit(self.here.values) - self._merit(proposal.model) - proposal.bend
        return gain, _NOISE * float(proposal.multipliers @ self.here.sizes)

    def _try(self, proposal: _Step, length: float) -> bool:
        """Takes the step if it gains enough, and adapts the trust region."""
        (gain, noise), before = self._gain(proposal), self._merit(self.here.values)
        try:
            trial = self.reduced.step(self.here, proposal.step)
            if before - self._merit(trial.values) < 0.7 * gain - noise:
                trial = self._corrected(proposal, trial)
        except NoSolutionError as error:
            self.radius, self.obstacle = length / 4, error
            return False
        gained, piece = before - self._merit(trial.values), Piece(self.reduced, trial)
        self.cuts = [*proposal.cuts, *(c for c in self.cuts if c not in proposal.cuts)]
        del self.cuts[len(trial.y) + 1 :]
        if gained < 0.05 * max(gain, 0) - noise:
            self.cuts.insert(0, piece)
            self.radius = length / 2
            return False
        if proposal.cuts or gained < 0.3 * gain - noise:
            self.cuts.insert(0, self.piece)
        else:
            self.cuts = []
        self.piece = piece
        if gained > 0.7 * gain - noise:
            self.radius = max(self.radius, 2.5 * length)
        if length > _CLOSE:
            self.obstacle = None
        return True

    def _corrected(self, proposal: _Step, trial: Trial) -> Trial:
        """`trial`, or a better one that allows for the curvature of constraints and kinks."""
        shift, step = np.zeros((1 + len(self.cuts), len(trial.values))), proposal.step
        if proposal.cuts:
            for row, piece in zip(shift, [self.piece, *self.cuts], strict=True):
                for k in self._watched():
                    row[k] = step @ piece.hessian(k) @ step / 2
        elif self._excess(trial, trial.values).max(initial=0) > 0:
            shift[:, 1:] = (trial.values - proposal.model)[1:]
        else:
            return trial
        with suppress(NoSolutionError):
            other = self.reduced.step(self.here, self._step(shift).step)
            return min(trial, other, key=lambda t: self._merit(t.values))
        return trial

    def _watched(self) -> list[int]:
        """The functions whose kinks matter here."""
        broken = np.any([cut.trial.values > 0 for cut in self.cuts], axis=0)
        return sorted({0, *np.flatnonzero((self.multipliers > 0) | broken).tolist()})

    def _step(self, shift: Array | float = 0.0) -> _Step:
        here, reduced, count = self.here, self.reduced, len(self.here.y)
        seen = [
            (here.values, here.slopes),
            *(c.seen_from(here, self._watched()) for c in self.cuts),
        ]
        value, slope = np.array([v for v, _ in seen]) + shift, np.array([s for _, s in seen])
        steepest = np.abs(here.slopes[0]).max()
        curved = np.abs(self.hessian).max() if self.multipliers[0] else 0.0
        norms = self.norms.copy()
        norms[0] = steepest * max(1, self.radius) + curved + 1e-9 * here.sizes[0] + 1e-300
        scaled, steep = value / norms, slope / norms[:, None]
        scaled[:, 0] -= scaled[0, 0]
        lift = np.abs(steep).sum(axis=2) * self.radius
        rounding = _FEASIBLE * here.sizes / norms
        near = (scaled + lift > 0) & ((lift > rounding * self.radius) | (scaled > rounding))
        near[:, 0] = np.isfinite(scaled[:, 0])
        sources, functions = np.nonzero(near)

        def solved(
            rows: Array, costs: Array, norm: float, limits: Array, base: float
        ) -> _Step | None:
            active = self.multipliers[1:].nonzero()[0] + 1
            fits = bool(self.multipliers[0]) == (base == 0)
            hessian = convex(self.hessian * fits / norm, steep[0, active])
            found = minimax(
                hessian,
                np.concatenate([scaled[near][rows] - base * costs, -limits]),
                np.concatenate([steep[near][rows], self._box]),
                np.concatenate([costs, np.zeros(2 * count, bool)]),
            )
            if found is None:
                return None
            step, weights = found[0], found[1][: len(costs)]
            weights = np.where(weights > 1e-11, weights, 0)
            table = np.zeros(value.shape)
            table[sources[rows], functions[rows]] = weights * norm / norms[functions[rows]]
            pieces = zip([self.piece, *self.cuts], table, strict=True)
            sharing = [(piece, share) for piece, share in pieces if share.any()]
            shares = [(piece.trial, share) for piece, share in sharing]
            cuts = [piece for piece, _ in sharing if piece is not self.piece]
            bend = float(step @ hessian @ step) / 2 * norm
            return _Step(
                step, table.sum(axis=0), bend, (value + slope @ step).max(axis=0), cuts, shares
            )

        everything = np.ones(len(functions), bool)
        step = solved(everything, functions == 0, norms[0], np.full(2 * count, self.radius), 0)
        if step is None and self.feasible():  # constraints that leave no room but for rounding
            scaled[:, 1:] = np.minimum(scaled[:, 1:], 0) - rounding[1:] / 4
            step = solved(everything, functions == 0, norms[0], np.full(2 * count, self.radius), 0)
        elif step is None:
            rows, worst = functions > 0, scaled[0, 1:].max()
            room = (
                np.array([reduced.upper - here.y, here.y - reduced.lower]) / reduced.scales
            ).ravel()
            step = solved(rows, everything[rows], 1.0, np.minimum(self.radius, room), worst)
        if step is None:
            text = f"The optimiser found no step to take from {self._place()}."
            raise NoSolutionError(_NO_OPTIMUM.message(text, self.reduced.names))
        return step

    def _leave_saddle(self) -> bool:
        """Steps downhill from a stationary point that is no minimum, if this is one."""
        active = np.flatnonzero(self.multipliers[1:]) + 1
        along = tangents(self.here.slopes[active] / self.norms[active, None])[1]
        values, vectors = np.linalg.eigh(along.T @ self.hessian @ along)
        size = float(self.multipliers @ self.here.sizes)
        if not len(values) or values[0] > -1e-7 * size:
            return False
        for length in (0.01, -0.01):
            try:
                trial = self.reduced.step(self.here, length * along @ vectors[:, 0])
            except NoSolutionError:
                continue
            if self.multipliers @ (trial.values - self.here.values) < -100 * _NOISE * size and (
                np.delete(self._excess(trial, trial.values), active - 1).max(initial=0) <= 0
            ):
                self.piece, self.radius, self.cuts = Piece(self.reduced, trial), 0.1, []
                self.hessian = self.reduced.hessian(trial, self.multipliers)
                return True
        return False

    def _finished(self, settled: bool) -> Result:
        here = self.here
        if not self.feasible():
            raise NoSolutionError(_CONFLICT.message(self._conflict(), self.reduced.names))
        if self.obstacle and not settled:
            text = (
                f"No optimum was found: the objective improves up to {self._place()}, where the "
                f"model ends. {self.obstacle} Add a bound or a constraint that keeps clear of this."
            )
            raise NoSolutionError(_NO_OPTIMUM.message(text, self.reduced.names))
        binding = here.values > -1e-7 * (here.sizes + self.norms)
        binding[0] = True  # the objective, whatever its sign
        return Result(here, self.multipliers * binding, settled)

    def _conflict(self) -> str:
        here, shares = self.here, self.multipliers * self.norms
        pull = self.multipliers[1:] @ here.slopes[1:]
        stops = np.abs(here.values) <= 1e-9 * here.sizes
        stops &= here.slopes @ pull < -1e-6 * self.norms
        stops &= np.count_nonzero(here.slopes, axis=1) == 1
        named = np.flatnonzero(((shares > 1e-6) | stops)[1:]) + 1
        if self.multipliers[0]:
            named = np.flatnonzero(self._excess(here, here.values) > 0) + 1
        lines = ["No point was found that meets these constraints together:"]
        for index in named.tolist():
            text, measure = self.reduced.constraint(index)
            miss = f"  (missed by {measure.difference.format(here.values[index], 3)})"
            lines.append(f"  {text}" + miss * bool(here.values[index] > 1e-9 * here.sizes[index]))
        lines.append(f"The nearest point has {self._place()}. Relax one of them.")
        return "\n".join([*lines, *[str(self.obstacle)] * bool(self.obstacle)])

"""The points of a sweep, solved in batches: here or on an executor, until done or interrupted.

A batch depends only on its own points and on the first solved point of the sweep. So the numbers
do not depend on who solves which batch, and no more solutions are kept than one batch has.
"""

from __future__ import annotations

import multiprocessing
import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from signal import SIGINT
from typing import Any
from uuid import uuid4

import numpy as np

from stodola.display import progress
from stodola.errors import InputError, StodolaError, message_of, quoted
from stodola.messages import Code, Message
from stodola.numerics.arrays import Array
from stodola.solvers.internal import answer_of, assumed, best_of, holding, spec_of
from stodola.solvers.problem import Optimum, Problem, Solution
from stodola.studies.interrupts import Stop
from stodola.studies.neighbours import Neighbours

INTERRUPTION = Code(
    "sweep-interrupted", "A sweep was interrupted, and returns the rows solved so far."
)
INTERRUPTED = INTERRUPTION.message("Not solved: the sweep was interrupted.")
_WORKER_FAILED = Code("worker-failed", "The process that was to solve a row of a sweep failed.")
_LARGEST_BATCH = 128
_IN_FLIGHT = 256
_JOBS: dict[str, Job] = {}
"""The job at hand, which spares threads, forked workers and later batches its unpickling."""


@dataclass
class Outcome:
    """The rows of some points. The last column of `values` is the objective, if there is one."""

    values: Array
    active: list[str]
    warnings: list[tuple[Message, ...]]
    errors: list[Message | None]

    @staticmethod
    def blank(count: int, results: int, error: Message | None) -> Outcome:
        """Rows that are not solved yet."""
        values = np.full((count, results + 1), np.nan)
        return Outcome(values, [""] * count, [()] * count, [error] * count)

    def take(self, rows: Array, part: Outcome, sources: Array) -> None:
        """Copies the rows `sources` of `part` to `rows`."""
        self.values[rows] = part.values[sources]
        for k, row in zip(sources.tolist(), rows.tolist(), strict=True):
            self.active[row], self.warnings[row] = part.active[k], part.warnings[k]
            self.errors[row] = part.errors[k]


@dataclass
class Job:
    """What all batches of a sweep share."""

    problem: Problem
    inputs: list[int]
    results: list[int]
    spans: Array
    anchor: Array | None = None
    key: str = field(default_factory=lambda: uuid4().hex)

    def solve(self, values: Array, rows: Any, outcome: Outcome) -> Iterator[Solution | None]:
        """Fills in `rows`, and yields their solutions. Each starts from the nearest solved points."""
        solved = Neighbours(len(rows) + 1, len(self.inputs), list(spec_of(self.problem).fixed))
        if self.anchor is not None:
            solved.add(self.anchor[self.inputs] / self.spans, self.anchor)
        for row in rows:
            place = values[row] / self.spans
            given = dict(zip(self.inputs, values[row].tolist(), strict=True))
            try:
                near = solved.start(place)
                start = None if near is None else assumed(self.problem, near)
                solution = holding(self.problem, given).solve(start)
            except StodolaError as error:
                outcome.errors[row] = message_of(error)
                yield None
            else:
                solved.add(place, answer_of(solution).x)
                outcome.values[row, :-1] = answer_of(solution).values(self.results)
                if isinstance(solution, Optimum):
                    outcome.values[row, -1] = best_of(solution).objective
                    outcome.active[row] = "; ".join(best_of(solution).prices)
                outcome.warnings[row], outcome.errors[row] = solution.warnings, None
                yield solution


def _remote(key: str, packed: bytes, values: Array) -> Outcome:
    if (job := _JOBS.get(key)) is None:
        _JOBS.clear()
        job = _JOBS[key] = pickle.loads(packed)
    outcome = Outcome.blank(len(values), len(job.results), None)
    deque(job.solve(values, range(len(values)), outcome), maxlen=0)
    return outcome


def _is_starting_worker() -> bool:
    """Whether this is a spawned worker that is still importing its parent's script.

    It reaches a sweep only if the script has no `__main__` guard, and must not run on from there.
    multiprocessing refuses it new processes by this same mark, but with a plain `RuntimeError`.
    """
    return getattr(multiprocessing.current_process(), "_inheriting", False)


def run(job: Job, values: Array, outcome: Outcome, executor: Executor | None, stop: Stop) -> None:
    """Solves each complete row of `values` into `outcome`. Rows that repeat are solved once."""
    if hasattr(executor, "get_executor"):  # a dask client
        executor = executor.get_executor()  # type: ignore[union-attr]
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not {quoted(executor)}.")
    rows = np.flatnonzero(~np.isnan(values).any(axis=1))
    _, first, kinds = np.unique(values[rows], axis=0, return_index=True, return_inverse=True)
    _solve(job, values, np.sort(rows[first]), outcome, executor, stop)
    outcome.take(rows, outcome, rows[first][kinds.ravel()])


def _solve(
    job: Job, values: Array, rows: Array, outcome: Outcome, executor: Executor | None, stop: Stop
) -> None:
    size = min(max(len(rows) // 8, 4), _LARGEST_BATCH)

    def here(batch: Array) -> Iterator[Solution | None]:
        for row, solution in zip(batch, job.solve(values, batch, outcome), strict=True):
            advance(1)
            if solution is None and stop.broke:
                outcome.errors[row] = INTERRUPTED
            if stop.number:
                raise KeyboardInterrupt
            yield solution

    def work() -> None:
        first = 0
        for solution in here(rows[:size]):
            first += 1
            if solution is not None:
                job.anchor = answer_of(solution).x
                break
        batches = (rows[k : k + size] for k in range(first, len(rows), size))
        if executor is not None:
            shared.run(executor, batches)
        for batch in batches if executor is None else ():
            deque(here(batch), maxlen=0)

    with progress("Solving", len(rows)) as advance:
        shared = _Shared(job, values, outcome, stop, advance)
        try:
            stop.run(work)
        finally:
            shared.close()


@dataclass
class _Shared:
    """The batches that an executor has, of which there are never more than `_IN_FLIGHT`."""

    job: Job
    values: Array
    outcome: Outcome
    stop: Stop
    advance: Callable[[int], None]
    pending: dict[Future[Outcome], Array] = field(default_factory=dict)

    def run(self, executor: Executor, batches: Iterator[Array]) -> None:
        try:  # dask brings cloudpickle, which can also send a model that a notebook defines
            packed = sys.modules.get("cloudpickle", pickle).dumps(self.job)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"The model cannot be sent to other processes ({error}). Define its class at the "
                "top level of a module."
            ) from None
        key = self.job.key
        _JOBS[key] = self.job
        for batch in batches:
            self._drain(_IN_FLIGHT - 1)
            if self.stop.number:
                return
            try:
                self.pending[executor.submit(_remote, key, packed, self.values[batch])] = batch
            except (RuntimeError, OSError) as error:  # the executor is broken, or is shut down
                if _is_starting_worker():
                    raise
                self._lose(batch, error)
        self._drain(0)

    def close(self) -> None:
        """Keeps the batches that are finished, and calls off the others."""
        _JOBS.pop(self.job.key, None)
        self._collect()
        for future in self.pending:
            future.cancel()

    def _drain(self, most: int) -> None:
        while len(self.pending) > most and not self.stop.number:
            wait(self.pending, 0.2, FIRST_COMPLETED)
            self._collect()

    def _collect(self) -> None:
        """Asks each future itself, since `wait` never returns one that `shutdown` has cancelled."""
        for future in [future for future in self.pending if future.done()]:
            batch = self.pending[future]
            error = (
                CancelledError("the batch was cancelled")
                if future.cancelled()
                else future.exception()
            )
            if error is None:
                self.outcome.take(batch, future.result(), np.arange(len(batch)))
                self.advance(len(batch))
            elif isinstance(error, KeyboardInterrupt):
                self.stop.number = self.stop.number or SIGINT
            else:
                self._lose(batch, error)
            del self.pending[future]

    def _lose(self, batch: Array, error: BaseException) -> None:
        text = f"The worker failed: {type(error).__name__}: {error}"
        if isinstance(error, BrokenProcessPool):
            text += ' In a script, check that the sweep is under `if __name__ == "__main__":`.'
        for row in () if self.stop.number else batch.tolist():
            self.outcome.errors[row] = _WORKER_FAILED.message(text)
        self.advance(len(batch))

"""Measure many draws, on all cores, with the same result however the work is shared out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mfdp_widget.analysis.options import check_whole
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.simulate.scenarios import Draw, Scenario
from mfdp_widget.text import show

Measure = Callable[[Draw], Floats]

# Work is counted in p-values. Handling a draw of any size costs as much as this many more.
_COST_OF_A_DRAW = 2000
_BATCH = 500_000
# For less than this, starting the workers takes longer than they save.
_WORTH_SHARING = 10_000_000


@dataclass(frozen=True)
class Runner:
    """How to run a study. Repeat i of each scenario is its ``draw(seed, repeat=i)``."""

    repeats: int
    seed: int
    workers: int | None
    progress: bool

    @classmethod
    def checked(cls, repeats: object, seed: object, workers: object, progress: object) -> "Runner":
        """Return a runner for the options as a user gave them."""
        if not isinstance(progress, bool | np.bool_):
            raise InputError(f"progress must be True or False, not {show(progress)}.")
        return cls(
            check_whole(repeats, "repeats", least=1),
            check_whole(seed, "seed", least=0),
            None if workers is None else check_whole(workers, "workers", least=1),
            bool(progress),
        )

    def run(self, jobs: Sequence[tuple[Scenario, Measure]]) -> list[Floats]:
        """Return each job's measurements, with the repeats along the first axis."""
        # joblib's workers never import the main script, and can be sent a lambda.
        from joblib import Parallel, delayed  # type: ignore[import-untyped]
        from tqdm.auto import tqdm

        batches = [
            (job, batch)
            for job, (scenario, _) in enumerate(jobs)
            for batch in self._batches(scenario)
        ]
        work = self.repeats * sum(scenario.m + _COST_OF_A_DRAW for scenario, _ in jobs)
        all_cores_or_one = -1 if work >= _WORTH_SHARING else 1
        pool = Parallel(self.workers or all_cores_or_one, return_as="generator", batch_size=1)
        results = pool(delayed(_measure)(*jobs[job], self.seed, batch) for job, batch in batches)

        measured: list[list[Floats]] = [[] for _ in jobs]
        total = self.repeats * len(jobs)
        with tqdm(total=total, unit=" draws", leave=False, disable=not self.progress) as bar:
            for (job, batch), result in zip(batches, results, strict=True):
                measured[job].append(result)
                bar.update(len(batch))
        return [np.concatenate(parts) for parts in measured]

    def _batches(self, scenario: Scenario) -> Iterable[range]:
        size = max(_BATCH // (scenario.m + _COST_OF_A_DRAW), 1)
        return (range(self.repeats)[first : first + size] for first in range(0, self.repeats, size))


def _measure(scenario: Scenario, measure: Measure, seed: int, batch: range) -> Floats:
    return np.array([measure(scenario.draw(seed, repeat=i)) for i in batch], dtype=np.float64)


def mean_and_se(name: str, values: Floats) -> dict[str, float]:
    """Return the columns for a mean over repeats and its Monte Carlo standard error."""
    se = values.std(ddof=1) / np.sqrt(values.size) if values.size > 1 else np.nan
    return {name: float(values.mean()), f"{name}_se": float(se)}

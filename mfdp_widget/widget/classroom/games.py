"""The two peeking games as Python plays them: choose after looking, then see the score."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from mfdp_widget.analysis.options import check_t_range, check_whole
from mfdp_widget.errors import InputError
from mfdp_widget.facade import Facade
from mfdp_widget.host import is_installed
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.text import show, show_number
from mfdp_widget.widget.classroom.rules import PeekingRounds, Rounds, TuningRounds

if TYPE_CHECKING:
    import pandas as pd

_Rounds = TypeVar("_Rounds", bound=Rounds)


class Game(Facade[_Rounds]):
    """A round is one data set. The player sees what each choice rejects, and then picks one."""

    @property
    def rounds(self) -> int:
        """How many rounds have been scored."""
        return len(self._inner.scores)

    @property
    def score(self) -> pd.DataFrame:
        """The means over the rounds, with a row for each way of choosing."""
        import pandas as pd

        game = self._inner
        means = np.mean(game.scores, axis=0) if game.scores else np.nan
        return pd.DataFrame(means, index=list(game.rows), columns=list(game.columns))

    def next_round(self) -> Self:
        """Deal new data, unless this round still waits for its choice: none may be skipped."""
        self._inner.next_round()
        return self

    def play(self, rounds: int = 500) -> Self:
        """Let a greedy player go on, who always takes the first choice with most discoveries."""
        self._inner.play(check_whole(rounds, "rounds", least=1))
        return self

    def reset(self) -> Self:
        """Forget the score, and go back to the first round."""
        self._inner.reset()
        return self

    def __repr__(self) -> str:
        if not self.rounds:
            return "No rounds have been played yet."
        if is_installed("pandas"):
            table = self.score.to_string(float_format="{:.2f}".format)
        else:
            game = self._inner
            table = "\n".join(
                f"{row}: " + ", ".join(map("{} {:.2f}".format, game.columns, means))
                for row, means in zip(game.rows, np.mean(game.scores, axis=0), strict=True)
            )
        return f"Means over {self.rounds:,} round{'' if self.rounds == 1 else 's'}\n{table}"


class Peeking(Game[PeekingRounds]):
    """Pick BH's level after seeing what each level rejects. It is `Classroom.peeking`."""

    @property
    def choices(self) -> dict[float, int]:
        """How many discoveries BH makes at each level, in this round."""
        return dict(zip(self._inner.levels, self._inner.sizes, strict=True))

    def choose(self, level: float) -> Self:
        """Pick one of the levels 0.01, 0.02, …, 0.2, and score the round."""
        number = as_number(level)
        if number not in self._inner.levels:
            raise InputError(f"level must be one of 0.01, 0.02, …, 0.2, not {show(level)}.")
        self._inner.pick(self._inner.levels.index(number))
        return self


class Tuning(Game[TuningRounds]):
    """Pick c and T after seeing what each pair rejects at γ = 0.1. It is `Classroom.tuning`."""

    @property
    def choices(self) -> dict[tuple[float, tuple[float, float]], int]:
        """How many discoveries each (c, t_range) makes, in this round."""
        return dict(zip(self._inner.pairs, self._inner.sizes, strict=True))

    def choose(self, *, c: float, t_range: tuple[float, float]) -> Self:
        """Pick one of the `choices`, and score the round."""
        game, pair = self._inner, (as_number(c), check_t_range(t_range))
        if pair not in game.pairs:
            raise InputError(
                f"c must be one of {', '.join(map(show_number, game.offsets))} and t_range one "
                f"of {', '.join(map(str, game.ranges))}, not {show(c)} and {pair[1]}."
            )
        game.pick(game.pairs.index(pair))
        return self

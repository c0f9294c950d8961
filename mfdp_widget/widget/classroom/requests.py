"""The buttons that are not traits. Long jobs come as small batches, so the browser can stop."""

from collections.abc import Callable, Mapping

from mfdp_widget.analysis.options import check_choice, check_whole
from mfdp_widget.errors import InputError
from mfdp_widget.text import show
from mfdp_widget.widget.channel import Handler, Json
from mfdp_widget.widget.classroom.rules import ROUNDS_PER_BATCH, Rounds


def handlers(
    games: Mapping[str, Rounds], add_runs: Callable[[int], object], clear_runs: Callable[[], None]
) -> dict[str, Handler]:
    """Return the handler of each request. The results travel in traits, to every view."""

    def game(body: Json) -> Rounds:
        return games[check_choice(body.get("game"), "game", games)]

    def batch(body: Json) -> int:
        return min(check_whole(body.get("count"), "count", least=1), ROUNDS_PER_BATCH)

    def pick(body: Json) -> None:
        played = game(body)
        index = check_whole(body.get("index"), "index", least=0)
        if index >= len(played.options):
            raise InputError(f"There is no choice {show(index)}.")
        # A click that waited for a busy kernel must not land on data that the player never saw.
        if body.get("round") == len(played.scores) + 1 and played.picked is None:
            played.pick(index)

    def repeat(body: Json) -> None:
        add_runs(batch(body))

    def play(body: Json) -> None:
        game(body).play(batch(body))

    def next_round(body: Json) -> None:
        game(body).next_round()

    def reset(body: Json) -> None:
        game(body).reset()

    return {
        "repeat": repeat,
        "clear": lambda _: clear_runs(),
        "pick": pick,
        "play": play,
        "next": next_round,
        "reset": reset,
    }

"""A program written for a release can still name, and call, all that it could then."""

import inspect
import json

import pytest

from tests.released import RELEASES
from tests.released.interface import describe


def parameters(signature):
    return inspect.signature(eval(f"lambda {signature[1:-1]}: None")).parameters


def is_compatible(then, now):
    if not (then.startswith("(") and now.startswith("(")):
        # A flag that took one value may take several. test_cli.py has the data follow such a flag.
        return then == now or (then, now) == ("flag VALUE", "flag VALUE [VALUE ...]")
    old, new = parameters(then), parameters(now)
    positional = [name for name in old if old[name].kind < inspect.Parameter.VAR_POSITIONAL]
    added = [new[name] for name in new if name not in old]
    return (
        list(new)[: len(positional)] == positional
        and [new[name] for name in new if name in old] == list(old.values())
        and all(each.default is not each.empty or str(each).startswith("*") for each in added)
    )


@pytest.mark.usefixtures("in_own_folder")
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_interface_is_kept(release):
    stored, current = json.loads((release / "interface.json").read_bytes()), describe()
    # It means the same, but that what looks like counts is refused.
    current["linear_model"] = current["linear_model"].replace("counts=None", "counts=False")
    # It was a "log" that stood for the scale on screen, as None does.
    current["explore().to_figure"] = current["explore().to_figure"].replace("e=None", "e='log'")
    broken = [
        f"{name} was {then}, and is {now}"
        for name, then in stored.items()
        if not is_compatible(then, now := current.get(name, "gone"))
    ]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        ("(p, t=0.5, *, c=None, weight=None)", True),
        ("(p, t=0.5, new=1, *, newer=2, c=None, weight=None, **more)", True),
        ("(p, new=1, t=0.5, *, c=None, weight=None)", False),
        ("(p, t=0.5, *, c=None, weight=None, new)", False),
        ("(p, t=0.5, *, weight=None, c=None)", False),
        ("(p, *, t=0.5, c=None, weight=None)", False),
        ("(p, t=0.4, *, c=None, weight=None)", False),
        ("(q, t=0.5, *, c=None, weight=None)", False),
        ("(p, t=0.5, *, c=None)", False),
        ("attribute", False),
    ],
)
def test_only_optional_arguments_may_be_added(now, is_kept):
    assert is_compatible("(p, t=0.5, *, c=None, weight=None)", now) is is_kept

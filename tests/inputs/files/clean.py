"""One small table, and the check that a file gives it."""

import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mfdp_widget as mfdp
from mfdp_widget.facade import unwrap

IDS = ["007", "NA", "1-Mar", "Müller", "1e5", "TP53"]
EFFECT = [1.5, -0.25, np.nan, 2.0, -3.125, 0.5]
P = [0.001, 0.5, np.nan, 1.5e-12, 1.0, 0.30000000000000004]
HEADER = ["gene", "logFC", "pvalue", "padj"]
ROWS = [
    ["007", "1.5", "0.001", "0.003"],
    ["NA", "-0.25", "0.5", "0.6"],
    ["1-Mar", "NA", "NA", "NA"],
    ["Müller", "2", "1.5e-12", "9e-12"],
    ["1e5", "-3.125", "1", "1"],
    ["TP53", "0.5", "0.30000000000000004", "0.45"],
]


def lines(separator=",", cell=str):
    return [separator.join(map(cell, row)) for row in [HEADER, *ROWS]]


def text(separator=",", cell=str):
    return joined(lines(separator, cell))


def joined(some_lines):
    return "\n".join(some_lines) + "\n"


def inserted(at, *extra):
    return joined([*lines()[:at], *extra, *lines()[at:]])


def assert_clean(path, notes=(), **options):
    hypotheses = mfdp.read(path, **options)
    assert_array_equal(hypotheses.p, P)
    assert_array_equal(hypotheses.effect, EFFECT)
    assert hypotheses.ids.tolist() == IDS
    assert [note.code for note in unwrap(hypotheses).notes] == list(notes)


def refused(found):
    return pytest.raises(mfdp.InputError, match=re.escape(found))

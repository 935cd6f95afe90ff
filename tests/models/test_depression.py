"""The manual's three lines, on the published network. The expected values come from enumeration."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ferrospin as fs
from support.data import data_file

PAGE = Path(__file__).resolve().parents[2] / "docs" / "models.md"


def test_the_three_lines_give_the_conditional_probabilities(monkeypatch):
    monkeypatch.chdir(data_file("more/depression-weights.csv").parent)
    (lines,) = re.findall(r"```py\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    names = {"fs": fs, "pd": pd}
    exec(lines, names)
    assert lines.count("\n") == 3
    network, chances = names["network"], names["chances"]
    assert chances.loc["int", 1] == pytest.approx(0.509684, abs=1e-6)
    assert chances.loc["dep"].tolist() == [0, 1]
    whole, present, absent = (
        fs.log_partition(network.condition(evidence)).value for evidence in ({}, {"dep": 1}, {"dep": 0})
    )
    assert whole == pytest.approx(0.695243, abs=1e-6)
    assert np.exp([present - whole, absent - whole]) == pytest.approx([0.278031, 0.721969], abs=1e-6)

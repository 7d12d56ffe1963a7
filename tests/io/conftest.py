"""Fixtures of the tests of tables."""

import pytest

import pyomo_vns


@pytest.fixture
def read(tmp_path):
    def reading(text, **keywords):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        return pyomo_vns.read(tmp_path / "table.csv", **keywords)

    return reading

"""A program that was written against the first release keeps working."""

import json
from pathlib import Path

import pytest

from tests.api.interface import interface

RELEASED = json.loads(Path(__file__).with_name("released_interface.json").read_text())


@pytest.fixture(scope="module")
def today():
    return interface()


def test_names_arguments_and_defaults(today):
    for name, before in RELEASED["signatures"].items():
        now = today["signatures"][name]
        by_position = [each for each in before if each[0] != "*"]
        assert now[: len(by_position)] == by_position, name
        assert set(before) <= set(now), name
        assert all("=" in each or each[:2] == "**" for each in set(now) - set(before)), name


def test_result_columns_and_their_order(today):
    for name, before in RELEASED["results"].items():
        now = today["results"][name]
        assert set(before) <= set(now), name
        if not name.startswith("Dataset"):
            assert now[: len(before)] == before, name


@pytest.mark.parametrize("kind", RELEASED["words"])
def test_flags_estimators_notes_and_options(today, kind):
    assert set(RELEASED["words"][kind]) <= set(today["words"][kind])

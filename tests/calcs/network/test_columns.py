"""Reading a file by columns gives just what reading it row by row gives."""

import random

import pytest

from calcs import InputError
from calcs.context import Context
from calcs.network.files import resolve_network_file
from calcs.network.inp.elements import Elements
from calcs.network.inp.reader import read_inp
from calcs.network.resolve import resolve_network
from tests.calcs.network.random_models import random_model

ODD_TOKENS = ("0", "-1", "1e-19", "1e15", "1e21", "nan", "1_0", '""', "x" * 101, "a\x07", "CV")


def outcome(read, data):
    try:
        return read(data)
    except InputError as error:
        return error.problems


def by_columns(data):
    return resolve_network_file(data, Context()).network


@pytest.fixture
def by_rows(monkeypatch):
    def read(data):
        with monkeypatch.context() as patch:
            patch.setattr(Elements, "_usual_junctions", lambda *_: False)
            patch.setattr(Elements, "_usual_pipes", lambda *_: False)
            return resolve_network(read_inp(data).network, Context())

    return read


def test_public_models(public_data, by_rows):
    for path in (public_data / "networks").glob("*.inp"):
        assert by_columns(path.read_bytes()) == by_rows(path.read_bytes()), path.name


@pytest.mark.slow
def test_seeded_models_whole_and_with_one_odd_token(by_rows):
    refused = 0
    for seed in range(150):
        draw, text = random.Random(seed), random_model(seed)
        assert by_columns(text.encode()) == by_rows(text.encode()), seed
        lines = [line.split() for line in text.splitlines()]
        tokens = draw.choice([tokens for tokens in lines if len(tokens) > 2])
        at = draw.randrange(len(tokens))
        tokens[at] = draw.choice((*ODD_TOKENS, tokens[at - 1]))
        data = "\n".join(map(" ".join, lines)).encode()
        expected = outcome(by_rows, data)
        assert outcome(by_columns, data) == expected, seed
        refused += isinstance(expected, list)
    assert 30 < refused < 120


@pytest.mark.parametrize(
    "last",
    [
        "V4 D E 100 TCV 2 0.1",
        "V4 D E 80 TCV 2 0.1",
        "V4 D E 100 TCV 2 0.1\n[STATUS]\nV4 Closed",
        "V4 D E 100 TCV 2 0.1\n[CONTROLS]\nLINK V4 CLOSED IF NODE E BELOW 1",
        "V4 D D 100 TCV 2 0.1",
        f"{'V' * 101} D E 100 TCV 2 0.1",
    ],
)
def test_throttle_valves_of_one_sort(last, by_rows):
    data = (
        "[JUNCTIONS]\nA 0\nB 1\nC 2\nD 3\nE 4 5\n[RESERVOIRS]\nR 50\n"
        "[PIPES]\nP R A 10 100 120\n[OPTIONS]\nUnits LPS\n[VALVES]\n"
        f"V1 A B 100 TCV 2 0.1\nV2 B C 100 TCV 2 0.1\nV3 C D 100 TCV 2 0.1\n{last}\n"
    ).encode()
    assert [link["from"] for link in by_rows(data.partition(last.encode())[0]).links] == [*"RABC"]
    assert outcome(by_columns, data) == outcome(by_rows, data)

import json
import random

import pytest

from calcs import CalculationError, InputError, calculate
from calcs.network.files import read_network_file
from calcs.network.inp import text
from calcs.network.inp.reader import read_inp
from tests.calcs.network.random_models import random_model

MODEL = """[TITLE]
Château d'eau
[JUNCTIONS]
Café 10 5 ; a comment
[RESERVOIRS]
R 50
[PIPES]
1 R Café 1000 150 120
[OPTIONS]
Units LPS
[END]
"""


@pytest.mark.parametrize(
    "data",
    [
        MODEL.encode("cp1252"),
        MODEL.encode("utf-8-sig"),
        MODEL.encode("utf-16"),
        MODEL.encode("utf-16-be"),
        MODEL.replace("\n", "\r\n").encode(),
        MODEL.replace("\n", "\r").encode(),
        MODEL.replace("[END]\n", "").encode() + b"\0" * 5000,
        MODEL.replace("[PIPES]", " [pipes] ").replace("Units LPS", "UNITS\tsi").encode(),
        MODEL.encode() + b"anything at all \xff",
    ],
)
def test_usual_ways_of_saving_read_alike(data):
    result = calculate("network", read_inp(data).input)
    (name,) = set(result["nodes"]) - {"R"}
    loss = 10.667 * 1000 * 0.005**1.852 / (120**1.852 * 0.15**4.871)
    assert result["nodes"][name]["head_m"] == pytest.approx(50 - loss, abs=1e-3)
    assert name == "Café"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1000 150", "1000 wide", "line 8: .*diameter must be a number, but is 'wide'"),
        ("1000 150", "1000 nan", "line 8: .*diameter must be a number"),
        ("1 R Café", "1 R Cafe", "line 8: .*no node 'Cafe'"),
        ("1 R Café", "1 R R", "line 8: .*starts and ends at one node"),
        ("R 50", "Café 50", "line 6: .*already has this id"),
        ("10 5 ;", "10 5 Night ;", "line 4: .*no pattern 'Night'"),
        ("Units LPS", "Units pints", "line 10: .*flow unit"),
        ("[OPTIONS]", "[OPTOINS]", "line 9: .*is it OPTIONS"),
    ],
)
def test_errors_give_the_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read_inp(MODEL.replace(old, new).encode())


def test_what_was_not_used_is_said():
    extra = (
        "[RULES]\nRULE 1\nIF SYSTEM TIME > 2\nTHEN PIPE 1 STATUS IS CLOSED\n[QUALITY]\nR 1\n"
        "[TIMES]\nDuration 24:00\n[CONTROLS]\nLINK 1 CLOSED AT TIME 3\n"
        "[COORDINATES]\nR 1 2\nGone 3 4\n[VENDOR]\nx\n[END]"
    )
    imported = read_inp(MODEL.replace("[END]", extra).encode())
    for words in ("Rules", "quality", "24 h", "Controls that do not act", "Coordinates", "VENDOR"):
        assert any(words in note for note in imported.notes), words
    assert imported.title == "Château d'eau"
    assert read_inp(MODEL.encode()).notes == []


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 100)
    with pytest.raises(InputError, match="the file is over"):
        read_network_file(MODEL.encode())


@pytest.mark.parametrize("data", [b"", b"\x89PNG\r\n", b"{", b"{}", b'{"a":' * 10**5, b"[1, 2]"])
def test_other_files_are_refused(data):
    with pytest.raises(InputError):
        read_network_file(data)


ODD_WORDS = """0 -1 1e-13 1e19 -1e19 1e400 nan inf 1,5 ٣ 1_0 0x10 : 1:2:3:4 * ; " "" [ [END] [PIPES]
[STATUS] [CONTROLS] [PUMPS] [TIMES] OPEN CLOSED CV HEAD POWER PATTERN AT TIME PM J0 R T"""
ODD_TOKENS = (*ODD_WORDS.split(), "", "\0", "\x0c", "\ufffe", "x" * 300)


def mutated(seed):
    draw = random.Random(seed)
    rows = [line.split() or [""] for line in random_model(seed % 40).splitlines()]
    sections = [at for at, row in enumerate(rows) if row[0].startswith("[")]
    for _ in range(draw.choice((1, 1, 2, 6))):
        # Near the top of a section, so that short sections get their share.
        row = rows[min(draw.choice(sections) + draw.randrange(4), len(rows) - 1)]
        at = draw.randrange(len(row) + 1)
        match draw.randrange(5):
            case 0:
                del row[at:]
            case 1:
                row.insert(at, draw.choice(ODD_TOKENS))
            case 2:
                row[:] = draw.choice(rows)
            case _:
                row[at : at + 1] = [draw.choice(ODD_TOKENS)]
    data = bytearray("\n".join(map(" ".join, rows)).encode())
    if draw.random() < 0.1:
        data[draw.randrange(len(data))] = draw.randrange(256)
    return bytes(data[: draw.randrange(len(data))] if draw.random() < 0.05 else data)


@pytest.mark.slow
def test_fuzzed_files_give_finite_numbers_or_a_clear_refusal():
    outcomes = []
    for seed in range(600):
        try:
            json.dumps(calculate("network", read_inp(mutated(seed)).input), allow_nan=False)
            outcomes.append("solved")
        except CalculationError as error:
            outcomes.append(error.code)
    assert min(outcomes.count("solved"), outcomes.count("invalid-input")) > 60


SMALL = "[JUNCTIONS]\nA 0\nB 0 5\n[RESERVOIRS]\nR 40\nS 10\n[OPTIONS]\nUNITS LPS\n"
SMALL += "[PIPES]\n1 R A 100 100 100\n2 B S 500 100 100\n"


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("[VALVES]\nV A B 100 PRV 20", None),
        ("[VALVES]\nV A B 100 PRV 20\n[OPTIONS]\nSPECIFIC GRAVITY 0.8", "metres of water"),
        ("[VALVES]\nV A B 100 PRV 20\n[OPTIONS]\nPRESSURE PSI", "ignore the pressure unit"),
        ("[EMITTERS]\nB 1\n[OPTIONS]\nPRESSURE KPA", "at 1 kPa"),
        ("[VALVES]\nV A B 100 PCV 20 2", "positional valves"),
    ],
)
def test_a_note_says_where_epanet_2_2_differs(more, words):
    notes = [note for note in read_inp((SMALL + more).encode()).notes if "EPANET 2.2" in note]
    assert [words in note for note in notes] == ([True] if words else [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Château", "cp1252"), ("Насос", "cp1251"), ("泵站", "gbk"), ("ポンプ", "cp932")],
)
def test_an_id_in_a_code_page_is_read_and_the_guess_is_noted(name, encoding):
    imported = read_inp(f"{SMALL}{name} A B 9 99 99".encode(encoding))
    assert imported.input["links"][-1]["id"] == name
    assert "encoding was guessed" in imported.notes[0]

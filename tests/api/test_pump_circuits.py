"""A pump circuit on a project's own lines."""

import pytest

from calcs.kinds import get_kind
from tests.support.pdf import page_texts
from tests.support.project import run_jobs

CIRCUIT = get_kind("pump-circuit").example | {
    "suction": [{"line": "S-1"}],
    "discharge": [{"line": "D-1"}],
}


def latest(team):
    (entry,) = team.engineer.rows("projects/P1/records/?kind=pump-circuit&latest=true")
    return team.engineer.get(f"records/{entry['id']}/")


def add_circuit(team, **discharge):
    """The discharge line's id."""
    team.add("S-1", flow="100 m3/h", length="10 m")
    line = team.add("D-1", flow="100 m3/h", design_pressure="19 barg", **discharge)
    new = {"kind": "pump-circuit", "title": "P-101", "input": CIRCUIT}
    team.engineer.post("projects/P1/calculations/", new)
    run_jobs()
    return line


def test_it_follows_its_lines_and_prints_a_signed_data_sheet(team):
    line = add_circuit(team)
    record = latest(team)
    team.sign(team.checker, record, "checked")
    team.sign(team.approver, record, "approved")
    pdf = team.engineer("GET", f"records/{record['id']}/sheet.pdf").getvalue()
    text = " ".join(page_texts(pdf))
    for words in ("Pump data sheet", "NPSH available", "Heights are above", "Within design"):
        assert words in text

    team.edit(line, remarks="Painted green")
    assert not latest(team)["stale"]
    team.edit(line, adopted_size="3", adoption_reason="In stock")
    assert latest(team)["stale"]
    team.size("calculate")
    assert (latest(team)["revision"], latest(team)["stale"]) == (2, False)

    team.edit(line, design_pressure="12 barg")
    assert latest(team)["stale"]
    team.size("calculate")
    assert "The shut-off pressure in D-1" in str(latest(team))
    assert team.faults() == []


@pytest.mark.parametrize("fields", [{}, {"adopted_size": "6", "adoption_reason": "In stock"}])
def test_voiding_a_line_makes_it_stale(team, fields):
    line = add_circuit(team, **fields)
    team.approve(line)
    assert not latest(team)["stale"]
    team.sign(team.approver, team.record(line), "voided")
    assert latest(team)["stale"]

"""What a later version does to records that this one made."""

import re
from dataclasses import replace

import pytest

from calcs.corrections import CORRECTIONS, Correction
from calcs.findings import Finding
from calcs.fluid import look_up as fluid_look_up
from calcs.report.blocks import Report
from calcs.sizing import kind as line_sizing
from calcs.sizing.lines import LineResolver
from pipesizer.audit.models import Event
from pipesizer.changes.upgrades import upgrade_projects
from pipesizer.projects.models import Project
from pipesizer.records.models import Calculation
from tests.support.pdf import page_texts

NITROGEN = {
    "fluid": "nitrogen",
    "pressure": "7 barg",
    "temperature": "20 degC",
    "flow": "900 kg/h",
    "density": "",
    "viscosity": "",
}


@pytest.fixture
def add_correction():
    count = len(CORRECTIONS)

    def add(changes, may_affect):
        words = {"name": "test-gas", "title": "Gas <figures>", "explanation": "They were low."}
        CORRECTIONS.append(
            Correction(**words, kinds=("line-sizing",), changes=changes, may_affect=may_affect)
        )

    yield add
    del CORRECTIONS[count:]


def change_kind(monkeypatch, **changes):
    monkeypatch.setattr(line_sizing, "KIND", replace(line_sizing.KIND, **changes))


def make_faster(monkeypatch, is_affected):
    compute = line_sizing.KIND.compute_many

    def faster(lines):
        return [
            result.model_copy(update={"velocity_m_s": 99.0}) if is_affected(line) else result
            for line, result in zip(lines, compute(lines), strict=True)
        ]

    change_kind(monkeypatch, compute_many=faster, compute=lambda line, _: faster([line])[0])


def make_gas_denser(monkeypatch, factor):
    look_up = fluid_look_up.coolprop_properties

    def denser(*question):
        found = look_up(*question)
        return found._replace(density=found.density * factor)

    monkeypatch.setattr(fluid_look_up, "coolprop_properties", denser)


def printed(team, record):
    pages = page_texts(team.engineer("GET", f"records/{record['id']}/sheet.pdf").getvalue())
    # Without the footers and running heads, which move when a signature lengthens the sheet.
    return re.sub(r" Record SHA-256 .*? Page \d+ of \d+( P1 · .*? · \S+ \w+)?", "", " ".join(pages))


@pytest.mark.slow
def test_a_correction_names_itself_and_both_figures(team, signed_in, monkeypatch, add_correction):
    team.add_approved("water")
    gas = team.add_approved("gas", **NITROGEN)
    velocity = team.line(gas)["result"]["velocity_m_s"]
    make_faster(monkeypatch, lambda line: line.fluid.name)
    # It picks the water line too, whose figures turn out the same.
    add_correction("method", lambda record: True)
    assert upgrade_projects() == ["P1: the correction “Gas <figures>” (test-gas) affects 1 record."]
    assert upgrade_projects() == []

    assert team.to_buy() == {"water"}
    assert (team.inbox("engineer"), team.inbox("checker")) == ({"gas": ["changed"]}, {})
    record = team.record(gas)
    (reason,) = record["stale_reasons"]
    assert (reason["label"], reason["new"]) == ("Correction “Gas <figures>”: Velocity", "99 m/s")
    assert team.line(gas)["changed_since_approval"] == [reason]
    assert "Correction “Gas <figures>”" in printed(team, record)
    (affected,) = team.engineer.rows("projects/P1/corrections/")[0]["records"]
    assert affected["record"] == record["id"]
    assert affected["figures"] == [{"path": "velocity_m_s", "old": velocity, "new": 99.0}]
    page = signed_in("viewer").get("/projects/P1/corrections/").text
    assert "Gas &lt;figures&gt;" in page and "99 m/s" in page
    assert team.faults() == []

    Calculation.objects.update(method_version=line_sizing.KIND.method_version)
    assert "the correction test-gas affects it" in team.faults()[0]
    Calculation.objects.filter(line=gas).update(method_version=1)
    team.size()
    line = team.line(gas)
    assert (line["state"], line["result"]["velocity_m_s"]) == ("prepared", 99.0)
    assert (team.to_buy(), team.faults()) == ({"water"}, [])
    assert team.inbox("engineer") == {"gas": ["changed"]}
    team.submit(gas)
    assert (team.inbox("engineer"), team.inbox("checker")) == ({}, {"gas": ["check"]})


def test_a_correction_to_how_a_line_is_read(team, monkeypatch, add_correction):
    team.add_approved("water")
    gas = team.add_approved("gas", **NITROGEN)
    monkeypatch.setattr("calcs.fluid.resolve.recorded_values", lambda *_: {})
    make_gas_denser(monkeypatch, 1.5)
    add_correction("reading", lambda record: record.resolved.fluid.phase == "gas")
    assert "affects 1 record" in upgrade_projects()[0]
    assert team.record(gas)["stale_reasons"][0]["label"].startswith("Correction “Gas <figures>”")
    assert (team.to_buy(), team.faults()) == ({"water"}, [])


def test_no_approval_carries_over_a_correction_of_a_carried_revision(
    team, monkeypatch, add_correction
):
    """The signed revision is not affected, since it was made at other prices."""
    pk = team.add_approved()
    signed = team.record(pk)["resolved"]["prices"]
    team.price_energy(0.1001)
    team.size()
    assert team.to_buy() == {"L-1"}
    make_faster(monkeypatch, lambda line: line.as_json()["prices"] != signed)
    add_correction("method", lambda record: True)
    assert "affects 1 record" in upgrade_projects()[0]
    team.size()
    assert (team.line(pk)["state"], team.to_buy(), team.faults()) == ("prepared", set(), [])


def test_a_new_library_counts_only_once_the_line_changes(team, monkeypatch):
    gas = team.add_approved("gas", **NITROGEN)
    density = team.record(gas)["resolved"]["fluid"]["density_kg_m3"]
    make_gas_denser(monkeypatch, 1.01)
    team.edit(gas, remarks="Seen")
    team.price_energy(0.1001)
    team.size()
    assert (team.to_buy(), team.faults()) == ({"gas"}, [])
    team.edit(gas, length="260 m")
    team.size()
    now = team.record(gas)["resolved"]["fluid"]["density_kg_m3"]
    assert now == pytest.approx(density * 1.01, rel=1e-6)


def test_a_new_warning_leaves_a_record_current_and_verified(team, signed_in, monkeypatch):
    line = team.add_approved("water")
    resolve_all = LineResolver.resolve_all

    def warned(self, lines):
        caution = Finding(code="newer", level="caution")
        return [one.model_copy(update={"findings": [caution]}) for one in resolve_all(self, lines)]

    monkeypatch.setattr(LineResolver, "resolve_all", warned)
    Project.objects.update(edition="999.earlier")
    upgrade_projects()
    assert (team.to_buy(), team.faults()) == ({"water"}, [])
    (kept,) = Event.objects.filter(action="record.kept")
    assert kept.subject_id == Calculation.objects.get(line=line).latest().pk
    assert "Record kept current" in signed_in("viewer").get("/projects/P1/audit/").text


def test_a_signed_sheet_keeps_its_content(team, signed_in, monkeypatch):
    unsigned, signed = team.record(team.add("L-1")), team.record(team.add("L-2"))
    before = printed(team, signed)
    team.sign(team.checker, signed, "checked")
    team.engineer("PUT", "projects/P1/basis/", {"units": "US"})
    change_kind(monkeypatch, report=lambda *_: Report([], [], ["Reworded"]))
    assert "Reworded" in printed(team, unsigned)
    after = printed(team, signed)
    assert "Reworded" not in after
    working = before[before.index("Working") :]
    assert working[:600] in after
    team.engineer("PUT", "projects/P1/basis/", {})
    assert "Why this size" in signed_in("viewer").get(f"/records/{signed['id']}/").text


def test_an_older_shape_is_upgraded_as_it_is_read(team, monkeypatch):
    record = team.record(team.add_approved())
    seen = []
    change_kind(
        monkeypatch, upgrades=(*line_sizing.KIND.upgrades, lambda *parts: seen.append(parts))
    )
    assert upgrade_projects() == ["P1: upgraded, with no record affected."]
    assert seen[0][1]["nps"] == record["result"]["nps"]
    assert team.engineer.get(f"records/{record['id']}/")["sha256"] == record["sha256"]
    assert (team.to_buy(), team.faults()) == ({"L-1"}, [])

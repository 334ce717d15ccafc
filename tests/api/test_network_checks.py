"""A network goes stale when what its pipes are checked against changes."""

import math

import pytest

from pipesizer.catalogue.models import PipeClass
from pipesizer.changes.catalogue import save_entry
from pipesizer.changes.upgrades import upgrade_projects
from pipesizer.projects.models import Project
from tests.support.project import run_jobs

NETWORK = {
    "fluid": {"density": "998 kg/m3", "viscosity": "1 cP"},
    "nodes": [{"id": "A", "pressure": "30 barg"}, {"id": "B", "demand": "100 m3/h"}],
    "links": [{"id": "P", "type": "pipe", "from": "A", "to": "B", "line": "L-1", "nps": 6}],
}


def record(team):
    (entry,) = team.engineer.rows("projects/P1/records/?kind=network&latest=true")
    return team.engineer.get(f"records/{entry['id']}/")


def faults(team):
    return [one["code"] for one in record(team)["result"]["findings"] if one["level"] == "fault"]


def add_network(team):
    team.engineer.post("projects/P1/networks/", {"name": "N", "definition": NETWORK})
    team.size("calculate")
    assert (record(team)["stale"], faults(team)) == (False, [])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"max_velocity": "1 m/s"}, "over-limit"),
        ({"max_rho_v2": "1000 Pa"}, "over-limit"),
        ({"corrosion_allowance": "6 mm"}, "pipes-above-rating"),
    ],
)
def test_a_lines_limits_are_followed(team, change, fault):
    line = team.add(pipe_class="300")
    add_network(team)
    team.edit(line, **change)
    assert record(team)["stale"]
    team.size("calculate")
    assert (record(team)["stale"], faults(team)) == (False, [fault])
    assert team.faults() == []


def test_the_class_that_a_service_rule_gives_is_followed(team):
    """Polyethylene of DR 11 holds 160 psig, and its bore is about 9/11 of 6.625 in."""
    rule = {"name": "fire", "in_service": "fire water", "phase": "liquid"}
    basis = Project.objects.get().basis | {"service_rules": [rule | {"pipe_class": "HDPE-DR11"}]}
    Project.objects.update(basis=basis)
    line = team.add(service="Cooling")
    add_network(team)
    team.edit(line, service="Fire water")
    assert record(team)["stale"]
    team.size("calculate")
    assert faults(team) == ["pipes-above-rating"]
    area = math.pi / 4 * (6.625 * 0.0254 * 9 / 11) ** 2
    velocity = record(team)["result"]["links"]["P"]["velocity_m_s"]
    assert velocity == pytest.approx(100 / 3600 / area, rel=0.005)
    assert team.faults() == []


def test_a_lower_rating_is_named_and_outlasts_an_upgrade(team, actors):
    team.add(pipe_class="300")
    add_network(team)
    entry = PipeClass.objects.get(name="300")
    save_entry(actors["admin"], entry, "300", entry.definition | {"rating": "20 barg"})
    Project.objects.update(edition="999.earlier")
    upgrade_projects()
    assert record(team)["stale"]
    (reason,) = record(team)["stale_reasons"]
    assert "rating" in reason["label"].lower() and reason["new"].startswith("20")


def test_tables_that_raise_no_fault_leave_it_current(team, api_as):
    entry = PipeClass.objects.get(name="300")
    del entry.definition["pressure_design"]
    entry.save()
    team.add(pipe_class="300", corrosion_allowance="3 mm")
    add_network(team)
    api_as("admin")("POST", "catalogue/pipe-classes/built-in-tables/", None, 200)
    run_jobs()
    assert not record(team)["stale"]
    assert team.faults() == []

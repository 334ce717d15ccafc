"""Release 1.0 stored no open rejections, so the upgrade finds them in the events."""

import pytest

from calcs.kinds import get_kind
from pipesizer.changes.upgrades import upgrade_projects
from pipesizer.projects.models import Project
from pipesizer.records.models import Calculation

DESIGN = dict(get_kind("network-design").example)
TREE = DESIGN.pop("network")
LONGER_TREE = TREE | {"links": [TREE["links"][0] | {"length": "401 m"}, *TREE["links"][1:]]}


def reject(team, calculation):
    team.size("calculate")
    (record,) = team.engineer.rows(f"projects/P1/records/?calculation={calculation}")
    team.sign(team.checker, record, "rejected")


def upgrade_from_first_release(team):
    Calculation.objects.update(rejection=None, editors={})
    Project.objects.update(edition="")
    upgrade_projects()
    assert team.faults() == []


def is_open(team, calculation):
    return team.engineer.get(f"calculations/{calculation}/")["rejection"] is not None


@pytest.mark.parametrize("is_deleted", [False, True])
@pytest.mark.parametrize(("change", "stays"), [({"flow": "7 m3/h"}, False), ({"pid": "A"}, True)])
def test_a_line_is_still_rejected_unless_its_data_changed(team, change, stays, is_deleted):
    pk = team.add()
    calculation = team.line(pk)["calculation"]
    reject(team, calculation)
    team.edit(pk, **change)
    if is_deleted:
        team.engineer("DELETE", f"lines/{pk}/")
    upgrade_from_first_release(team)
    if is_deleted:
        team.engineer.post(f"lines/{pk}/restore/")
    assert (is_open(team, calculation), team.faults()) == (stays, [])


@pytest.mark.parametrize(("definition", "stays"), [(LONGER_TREE, False), (TREE, True)])
def test_so_is_a_deleted_network(team, definition, stays):
    network = team.engineer.post("projects/P1/networks/", {"name": "N", "definition": TREE})
    address = f"networks/{network['id']}/"
    reject(team, network["calculation"])
    team.engineer("PUT", address, {"name": "Renamed", "definition": definition})
    team.engineer("DELETE", address)
    upgrade_from_first_release(team)
    team.engineer.post(f"{address}restore/")
    assert (is_open(team, network["calculation"]), team.faults()) == (stays, [])


@pytest.mark.parametrize(("pressure", "stays"), [("1 barg", False), (DESIGN["min_pressure"], True)])
def test_a_design_is_answered_by_its_own_change_and_not_its_networks(team, pressure, stays):
    network = team.engineer.post("projects/P1/networks/", {"name": "N", "definition": TREE})
    body = {"kind": "network-design", "title": "Least", "input": DESIGN, "network": network["id"]}
    design = team.engineer.post("projects/P1/calculations/", body)["id"]
    reject(team, design)
    team.engineer("PUT", f"networks/{network['id']}/", {"name": "N", "definition": LONGER_TREE})
    changed = {"input": DESIGN | {"min_pressure": pressure}}
    team.engineer("PATCH", f"calculations/{design}/", changed)
    assert is_open(team, design) == stays
    upgrade_from_first_release(team)
    assert is_open(team, design) == stays

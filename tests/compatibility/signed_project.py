"""Back up a signed project with every kind of record and flow model, for `snapshot`."""

import json
import os
import sys
import tempfile
from pathlib import Path

PLANT_CASES = Path(__file__).parents[1] / "calcs" / "sizing" / "plant_cases"


def plant_lines():
    for file in sorted(PLANT_CASES.glob("*.json")):
        if given := json.loads(file.read_text("utf-8")).get("input"):
            texts = {at: one if type(one) is str else json.dumps(one) for at, one in given.items()}
            yield texts | {"tag": file.stem, "area": "Plant cases"}


def fill():
    from calcs.kinds import KIND_NAMES, LINE_SIZING, get_kind
    from pipesizer.accounts.actor import Actor
    from pipesizer.accounts.models import User
    from pipesizer.changes.calculations import create_calculation
    from pipesizer.changes.issues import issue_line_list
    from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
    from pipesizer.changes.projects import set_basis
    from pipesizer.changes.signatures import sign_issue, sign_record, sign_records
    from pipesizer.demo import install_demo
    from pipesizer.demo.story import _calculate
    from pipesizer.projects.models import Project

    install_demo()
    project = Project.objects.get()
    engineer, checker, approver, manager = (
        Actor(User.objects.get(username=f"demo-{role}"), "api")
        for role in ("engineer", "checker", "approver", "manager")
    )
    for kind in KIND_NAMES:
        if kind != LINE_SIZING:
            create_calculation(engineer, project, kind, kind, get_kind(kind).example)
    water = {"fluid": "water", "temperature": "35 degC", "flow": "80 t/h", "length": "120 m"}
    tags = ("Rejected", "Deleted", "Renamed", "Edited by the checker")
    ids = save_lines(engineer, project, [LineEdit(None, water | {"tag": tag}) for tag in tags])
    rejected, deleted, renamed, edited = ids.added
    save_lines(checker, project, [LineEdit(edited, {"length": "130 m"})])
    save_lines(engineer, project, [LineEdit(None, fields) for fields in plant_lines()])
    _calculate(engineer, project)
    latest = project.records.latest_revisions().exclude(calculation__line=edited)
    sign_record(checker, latest.get(calculation__line=rejected), "rejected", "Confirm the length")
    for signer, meaning in ((checker, "checked"), (approver, "approved")):
        sign_records(signer, project, latest.values_list("pk", flat=True), meaning)
    # So that approvals rest on earlier revisions.
    economics = project.basis["economics"]
    dearer = economics | {"energy_price_per_kwh": 1.001 * economics["energy_price_per_kwh"]}
    set_basis(manager, project, project.basis | {"economics": dearer})
    _calculate(engineer, project)
    issue = issue_line_list(engineer, project, "C", "One area", area="Plant cases")
    sign_issue(checker, issue, "checked")
    delete_lines(engineer, project, [deleted])
    save_lines(engineer, project, [LineEdit(renamed, {"service": "Acid"})])


def main(file):
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PIPESIZER_DATA_DIR"] = scratch
        from pipesizer.cli.installation import open_installation

        open_installation(migrate=True)
        from pipesizer.backup.write import write_backup

        fill()
        write_backup(Path(file))


if __name__ == "__main__":
    main(sys.argv[1])

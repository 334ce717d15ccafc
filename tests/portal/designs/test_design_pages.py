import pytest
from django.urls import reverse

from calcs.errors import InputError
from pipesizer.changes.calculations import create_calculation
from pipesizer.changes.designs import apply_design
from pipesizer.changes.networks import create_network, update_network
from pipesizer.changes.projects import set_basis
from pipesizer.errors import ConflictError, ForbiddenError
from pipesizer.jobs.models import Job
from pipesizer.jobs.run import Run
from pipesizer.verification.stored import check_chain
from tests.calcs.design.problems import SIZES, exhaustive_cost, random_problem, ring
from tests.support.html_form import send
from tests.support.project import run_job, run_jobs

PRICES = "\n".join(f"{size['diameter_mm']}\t{size['cost_per_m']}" for size in SIZES)


@pytest.fixture
def network(actors, project):
    return create_network(actors["engineer"], project, "Ring <b>", ring()["network"])


@pytest.fixture
def stored(actors, project, network):
    def store(**changes):
        given = {key: value for key, value in ring(**changes).items() if key != "network"}
        actor = actors["engineer"]
        made = create_calculation(actor, project, "network-design", "Sizes", given, network)
        run_job(actor, project, "calculate", {"calculations": [made.pk]})
        made.refresh_from_db()
        return made

    return store


def submit_new(client, network, **typed):
    page = client.get(reverse("design-new", args=[network.pk]))
    return send(client, page, typed={"catalogue": PRICES} | typed)


def test_the_form_starts_a_search_whose_design_is_shown(signed_in, network):
    client = signed_in("engineer")
    assert submit_new(client, network, min_pressure="30 m").status_code == 302
    design = network.calculations.get(kind="network-design")
    address = reverse("design", args=[design.pk])
    assert "No design yet" in client.get(address).text
    run_jobs()
    design.refresh_from_db()
    assert design.latest().content["result"]["cost"] == exhaustive_cost(ring())
    page = client.get(address)
    assert all(words in page.text for words in ("Proven optimal", "Take-off", "Apply this design"))
    assert "Ring <b>" not in page.text
    names = [layer["name"] for layer in page.context["diagram"]["layers"]]
    assert {"Bore before", "Bore after", "Cost before", "Cost after"} <= set(names)
    assert "Apply this design" not in signed_in("viewer").get(address).text


def test_bare_numbers_are_in_the_units_shown(actors, signed_in, project, network):
    set_basis(actors["manager"], project, {"units": "US"})
    case = {"case-0-name": "Fire", "case-0-extra_demands": "B: 100", "case-0-demand_factor": "0.5"}
    typed = {"min_pressure": "20; A, B: 2 barg", "max_velocity": "8", "catalogue": "6 30.48 DN 150"}
    submit_new(signed_in("engineer"), network, groups="AB, BC\nCA, RA", **typed, **case)
    assert network.calculations.get(kind="network-design").input == {
        "min_pressure": {"*": "20 psig", "A": "2 barg", "B": "2 barg"},
        "max_velocity": "8 ft/s",
        "catalogue": [{"diameter_mm": 152.4, "cost_per_m": 100.0, "name": "DN 150"}],
        "groups": [["AB", "BC"], ["CA", "RA"]],
        "cases": [{"name": "Fire", "demand_factor": 0.5, "extra_demands": {"B": "100 gpm"}}],
    }


def test_the_form_keeps_its_units_when_the_basis_changes(actors, signed_in, project, network):
    client = signed_in("engineer")
    page = client.get(reverse("design-new", args=[network.pk]))
    set_basis(actors["manager"], project, {"units": "US"})
    send(client, page, typed={"catalogue": PRICES, "max_velocity": "3"})
    assert network.calculations.get(kind="network-design").input["max_velocity"] == "3 m/s"


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"fixed_pipes": "AB, <ZZ>"}, "no pipe named &#x27;&lt;ZZ&gt;&#x27;"),
        ({"min_pressure": "Q: 30 m"}, "no node named &#x27;Q&#x27;"),
        ({"min_pressure": "2; A: 30 m"}, "all as heads"),
        ({"min_pressure": "2; 3"}, "given twice"),
        ({"max_velocity": "2,5"}, "ambiguous"),
        ({"max_velocity": "A:"}, "does not start with a number"),
        ({"min_flow": "20"}, "Name where each value applies"),
        ({"catalogue": "150 4,5"}, "Line 1 needs a bore and a price"),
        ({"catalogue": "nan 1"}, "Line 1 needs a bore and a price"),
        ({"catalogue": "0 0"}, "Is empty"),
        ({"case-0-name": "", "case-0-closed_links": "AB"}, "Is required"),
        ({"case-0-name": "F", "case-0-closed_links": "ZZ"}, "no link named"),
        ({"pumps": "AB: high", "objective": "yearly-cost"}, "does not start with a number"),
    ],
)
def test_a_refusal_keeps_what_was_typed_and_saves_nothing(signed_in, network, typed, words):
    page = submit_new(signed_in("engineer"), network, title="Mine", **typed)
    assert page.status_code == 400 and words in page.text and 'value="Mine"' in page.text
    assert not network.calculations.filter(kind="network-design").exists()
    assert not Job.objects.exists()


def test_editing_keeps_what_is_not_touched(signed_in, stored):
    cases = [{"name": "Day"}, {"name": "Night", "demand_factor": 0.2, "max_pressure_m": {"A": 60}}]
    design = stored(min_pressure_m={"A": 30, "B": 31}, max_velocity_m_s=3, cases=cases)
    client, before = signed_in("engineer"), design.input
    page = client.get(reverse("design-edit", args=[design.pk]))
    assert 'value="A: 30 m; B: 31 m"' in page.text
    assert send(client, page).url == reverse("design", args=[design.pk])
    send(client, page, typed={"max_velocity": "2", "case-0-remove": "on"})
    design.refresh_from_db()
    del before["max_velocity_m_s"]
    assert design.input == before | {"max_velocity": "2 m/s", "cases": cases[1:]}
    assert "changed by someone else" in send(client, page, typed={"seed": "5"}).text


def test_applying_is_an_audited_change(signed_in, project, network, stored):
    design, client = stored(optional_pipes=["CA"]), signed_in("engineer")
    record, address = design.latest(), reverse("design-apply", args=[design.pk])
    answer = client.post(address, {"revision": 1, "reason": "Agreed"})
    assert answer.url == reverse("network", args=[network.pk])
    network.refresh_from_db()
    bores = record.content["result"]["diameters_mm"]
    assert {
        link["id"]: "0 mm" if link.get("status") == "closed" else link["inner_diameter"]
        for link in network.definition["links"]
    } == {name: 0.2 if bore == 200 else f"{bore:g} mm" for name, bore in bores.items()}
    applied, changed = (event.content for event in list(project.chain.events.order_by("pk"))[-2:])
    assert (applied["action"], applied["reason"]) == ("record.applied", "Agreed")
    assert applied["after"]["record_sha256"] == record.sha256
    assert changed["action"] == "network.changed" and changed["before"]
    assert "Applied by engineer" in client.get(reverse("design", args=[design.pk])).text
    assert "cannot be applied" in client.post(address, {"revision": 1}, follow=True).text
    findings = check_chain(project.chain, set())
    assert (findings.faults, findings.counts["replayed"]) == ([], 1)


def test_what_must_not_be_applied_is_refused(actors, signed_in, network, stored):
    engineer, design, infeasible = actors["engineer"], stored(), stored(min_pressure_m=55)
    with pytest.raises(ForbiddenError):
        apply_design(actors["viewer"], design)
    with pytest.raises(ConflictError):
        apply_design(engineer, design, revision=7)
    with pytest.raises(InputError, match="does not meet its limits"):
        apply_design(engineer, infeasible)
    page = signed_in("viewer").get(reverse("design", args=[infeasible.pk])).text
    assert "Limits that fail" in page and "Node B" in page
    longer = ring()["network"]
    longer["links"][0]["length"] = 5000
    update_network(engineer, network, network.name, longer)
    with pytest.raises(InputError, match="have changed"):
        apply_design(engineer, design)
    network.refresh_from_db()
    assert network.definition == longer


def test_a_cancelled_job_keeps_its_best_design(actors, project, monkeypatch):
    messages = []

    def cancel_at_first_design(run, fraction, message):
        messages.append(message)
        if message.startswith("Best so far"):
            Job.objects.update(cancel_requested=True)

    monkeypatch.setattr(Run, "progress", cancel_at_first_design)
    monkeypatch.setattr("pipesizer.jobs.run._SECONDS_BETWEEN_REPORTS", 0)
    actor = actors["engineer"]
    design = create_calculation(actor, project, "network-design", "D", random_problem(1, loops=1))
    job = run_job(actor, project, "calculate", {"calculations": [design.pk]})
    design.refresh_from_db()
    result = design.latest().content["result"]
    assert (job.status, result["ending"], result["feasible"]) == ("cancelled", "cancelled", True)
    assert messages[-1].endswith("USD")


@pytest.mark.parametrize(("chosen", "kept"), [("True", True), ("False", False), ("", None)])
def test_the_form_stores_kept_deliveries_and_a_reversed_flow(signed_in, network, chosen, kept):
    submit_new(signed_in("engineer"), network, keep_deliveries=chosen, min_flow="CA: -2 l/s")
    given = network.calculations.get(kind="network-design").input
    assert (given.get("keep_deliveries"), given["min_flow"]) == (kept, {"CA": "-2 l/s"})

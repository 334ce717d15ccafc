"""A client that openapi-python-client makes from the schema works, with no settings of its own."""

import csv
import importlib
import io
import json
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from pypdf import PdfReader

from calcs.kinds import KIND_NAMES, NETWORK_DESIGN, get_kind
from pipesizer.api.schema import openapi_schema
from tests.support.balances import LIST, balance
from tests.support.one_pipe import HAGEN_POISEUILLE, ONE_PIPE
from tests.support.project import PASSWORD
from tests.support.servers import environment, pipesizer, serving, wait_for

PACKAGE = "generated_client"
VACUUM_LIST = (
    "Line No,Service,Phase,Flow (kg/h),Pressure (mmHg),Temperature (degC),"
    "Molar mass (kg/kmol),Viscosity (cP),Length (m)\n"
    "V-1,Vacuum column overhead,gas,1500,40,60,58,0.009,15\n"
)


def operations():
    routes = openapi_schema()["paths"].values()
    return {one["operationId"]: one for route in routes for one in route.values()}


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """The generator's process, with its package ready to import."""
    folder = tmp_path_factory.mktemp("client")
    (folder / "schema.json").write_text(json.dumps(openapi_schema()))
    # The hooks only reformat the code.
    (folder / "config.json").write_text('{"post_hooks": []}')
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    command += ["--path", "schema.json", "--config", "config.json"]
    command += ["--meta", "none", "--output-path", PACKAGE]
    with pytest.MonkeyPatch.context() as patch:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
        patch.syspath_prepend(folder)
        yield done


def part(name):
    return importlib.import_module(f"{PACKAGE}.{name}")


class Caller:
    """`caller.lines_list("P1")` calls that operation, and gives what the client made of it."""

    def __init__(self, server, username):
        token = pipesizer(server.env, "token", "add", username).stdout.strip()
        self.client = part("client").AuthenticatedClient(
            server.address, token, raise_on_unexpected_status=True, httpx_args={"trust_env": False}
        )

    def __getattr__(self, name):
        endpoint = part(f"api.{operations()[name]['tags'][0]}.{name}")

        def call(*address, expect=(200, 201, 202, 204), **options):
            response = endpoint.sync_detailed(*address, client=self.client, **options)
            assert response.status_code in expect, response.content[:2000]
            assert response.parsed is not None or response.status_code == 204
            return response.parsed

        return call

    def finished(self, job):
        wait_for(lambda: self.jobs_read(job.id).finished, f"job {job.id}")
        job = self.jobs_read(job.id)
        assert job.status == "succeeded", job.message
        return job


@pytest.fixture(scope="module")
def server(generated, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    env = environment(folder / "data")
    pipesizer(env, "user", "add", "engineer", "--admin", "--password-stdin", stdin=PASSWORD)
    with serving(env, folder / "log", "--bulk-workers", 1) as running:
        running.env = env
        yield running
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture(scope="module")
def engineer(server):
    return Caller(server, "engineer")


@pytest.fixture
def models(generated):
    return part("models")


def upload(name, data):
    return part("types").File(io.BytesIO(data), name)


def csv_rows(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def workbook_cells(file):
    return {
        cell
        for sheet in openpyxl.load_workbook(file.payload)
        for row in sheet.values
        for cell in row
    }


def pdf_text(file):
    return "".join(page.extract_text() for page in PdfReader(file.payload).pages)


def test_the_generator_warns_of_nothing_and_skips_nothing(generated, models):
    assert generated.returncode == 0, generated.stdout + generated.stderr
    assert "warning" not in (generated.stdout + generated.stderr).lower()
    for name, operation in operations().items():
        assert part(f"api.{operation['tags'][0]}.{name}").sync_detailed
    assert set(openapi_schema()["components"]["schemas"]) <= set(models.__all__)


def fill_the_list(engineer, models):
    """Gives the lines, by number."""
    basis = engineer.projects_read_basis("U1")
    basis.economics.energy_price_per_kwh = 0.2
    saved = engineer.projects_replace_basis("U1", body=basis, if_match='"1"')
    assert saved.economics.energy_price_per_kwh == 0.2
    stale = engineer.projects_replace_basis("U1", body=basis, if_match='"1"', expect=[412])
    assert stale.code == "outdated"

    streams = models.BalanceImport(upload("balance.xlsx", balance()), revision="A")
    engineer.finished(engineer.streams_import("U1", body=streams))
    oil = engineer.streams_list("U1", name="101").results[0]
    assert (oil.revision, oil.cases[0]["name"]) == ("A", "Winter")

    mapping = models.ListMapping(decimal_mark=models.ListMappingDecimalMarkType0("."))
    trial = models.LineImport(upload("list.csv", LIST.encode()), dry_run=True, mapping=mapping)
    preview = engineer.finished(engineer.lines_import("U1", body=trial))
    assert engineer.lines_list("U1").count == 0
    wanted = models.LineImport(
        upload("list.csv", LIST.encode()), mapping=mapping, preview=preview.id
    )
    assert engineer.finished(engineer.lines_import("U1", body=wanted)).result["added"] == 4

    vacuum = models.LineImport(upload("more.csv", VACUUM_LIST.encode()))
    engineer.finished(engineer.lines_import("U1", body=vacuum))
    size(engineer, models)
    (question,) = engineer.questions_list("U1").questions
    reading = max(question.readings, key=lambda one: one.nps or 0)
    engineer.questions_answer("U1", body=models.Choice(question.key, reading.id, count=1))

    (water,) = engineer.lines_list("U1", tag="W-1").results
    change = models.LineChange.from_dict({"cases": [{"name": "Flush", "flow": "60 t/h"}]})
    assert engineer.lines_change(water.id, body=change).length == water.length
    size(engineer, models)
    lines = {line.tag: line for line in engineer.lines_list("U1").results}
    assert [line.result.status for line in lines.values()] == ["sized"] * 5
    assert lines["V-1"].result.nps == reading.nps
    assert lines["W-1"].result.cases["Flush"].flow_m3_s == pytest.approx(60_000 / 997 / 3600)
    return lines


def size(engineer, models):
    engineer.finished(engineer.jobs_start("U1", body=models.SizingJob("line-sizing")))


def review_and_issue(server, engineer, models, lines):
    for role in ("checker", "approver"):
        engineer.users_add(body=models.NewUser(role, PASSWORD))
        engineer.members_add("U1", body=models.NewMember(role, models.Role(role)))
    signers = {"checked": Caller(server, "checker"), "approved": Caller(server, "approver")}
    work = models.NewSubmissions(lines=[line.id for line in lines.values()], to="checker")
    assert len(engineer.submissions_submit("U1", body=work).done) == 5
    for meaning, signer in signers.items():
        records = [item.record for item in signer.submissions_inbox().results]
        signing = models.NewSignatures(models.NewSignaturesMeaning(meaning), records)
        assert len(signer.records_sign_many("U1", body=signing).signed) == 5
    approved = [models.LinesListStateItem.APPROVED]
    assert engineer.lines_list("U1", state=approved, stale=False).count == 5

    issue = engineer.issues_add("U1", body=models.NewIssue("A", "For design"))
    for meaning, signer in signers.items():
        (waiting,) = signer.submissions_inbox_issues().results
        signer.issues_sign(
            waiting.id, body=models.NewSignature(models.NewSignatureMeaning(meaning))
        )
    assert engineer.issues_read(issue.id).state == "approved"
    return issue


def fetch_the_files(engineer, issue):
    header, *rows = csv_rows(engineer.lines_csv("U1"))
    assert {row[0] for row in rows} == {"P-1", "P-2", "G-1", "W-1", "V-1"}
    assert any("line.added" in row for row in csv_rows(engineer.events_csv("U1")))
    basis = engineer.projects_read_basis("U1")
    assert len(csv_rows(engineer.projects_preview_basis_csv("U1", body=basis))) == 1
    for file in (
        engineer.lines_xlsx("U1"),
        engineer.issues_xlsx(issue.id),
        engineer.events_xlsx("U1"),
    ):
        assert "G-1" in workbook_cells(file)
    assert "G-1" in pdf_text(engineer.issues_pdf(issue.id))
    (record,) = engineer.records_list("U1", q="G-1", latest=True).results
    assert "G-1" in pdf_text(engineer.records_sheet(record.id))
    assert zipfile.ZipFile(engineer.events_bundle("U1").payload).testzip() is None

    job = engineer.finished(engineer.lines_csv("U1", prefer="respond-async", expect=[202]))
    assert csv_rows(engineer.jobs_answer(job.id).payload.read().decode()) == [header, *rows]
    return record


def solve_a_network(engineer, models):
    new = models.NewNetwork("Syrup", models.NetworkInput.from_dict(ONE_PIPE))
    network = engineer.networks_add("U1", body=new)
    solving = models.CalculateJob("calculate", [network.calculation])
    engineer.finished(engineer.jobs_start("U1", body=solving))
    assert engineer.networks_list("U1").results[0].status == "solved"
    assert engineer.calculations_read(network.calculation).revision == 1
    (record,) = engineer.records_list("U1", calculation=network.calculation).results
    flow = engineer.records_read(record.id).result["links"]["P"]["flow_m3_s"]
    assert flow == pytest.approx(HAGEN_POISEUILLE, rel=1e-5)
    assert "P" in workbook_cells(engineer.networks_results_xlsx(network.id))


def test_a_whole_project(server, engineer, models):
    assert engineer.projects_create(body=models.NewProject("U1", "Crude unit")).role == "manager"
    lines = fill_the_list(engineer, models)
    issue = review_and_issue(server, engineer, models, lines)
    record = fetch_the_files(engineer, issue)
    assert engineer.records_report(record.id).headline
    charts = engineer.projects_design_charts("U1")
    assert isinstance(charts.sections[0].blocks[1], models.ChartBlock)
    assert engineer.projects_overview("U1").lines == 5

    last = engineer.events_list("U1").count
    solve_a_network(engineer, models)
    feed = engineer.events_list("U1", after=last).results
    assert (feed[0].id, feed[0].action, feed[0].actor.username) == (
        last + 1,
        "network.added",
        "engineer",
    )
    engineer.finished(engineer.jobs_start("U1", body=models.VerifyJob("verify")))


@pytest.mark.parametrize("kind", [name for name in KIND_NAMES if name != NETWORK_DESIGN])
def test_each_calculator_takes_and_gives_its_own_shapes(engineer, models, kind):
    name, example = f"calculators_{kind.replace('-', '_')}", dict(get_kind(kind).example)
    shape = operations()[name]["requestBody"]["content"]["application/json"]["schema"]["$ref"]
    given = getattr(models, shape.rpartition("/")[2]).from_dict(example)
    plain = engineer.client.get_httpx_client().post(f"/api/v1/calculators/{kind}/", json=example)
    through_client = getattr(engineer, name)(body=given).to_dict()
    assert through_client == plain.json()


def test_a_price_that_is_left_out_is_the_projects(engineer, models):
    engineer.projects_create(body=models.NewProject("DEAR", "Dear power"))
    dear = models.JannaCosts(energy_price_per_kwh=0.9)
    engineer.projects_replace_basis("DEAR", body=models.DesignBasis(economics=dear))

    def diameter(costs):
        water = models.LineFluidInput(density=998, viscosity="1 cP")
        given = models.DiameterInput(water, "100 m3/h", cost_model=costs)
        return engineer.calculators_economic_diameter(body=given, project="DEAR").diameter_m

    stated = models.JannaCosts(energy_price_per_kwh=0.9, life_years=5)
    assert diameter(models.JannaCosts(life_years=5)) == diameter(stated)

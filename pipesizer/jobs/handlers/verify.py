"""Verify a project, optionally against a printed `head`. Faults fail the job.

One part checks the history, others each replay a share of the records, and the last adds up.
"""

from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter

from pipesizer.changes.upgrades import edition
from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.run import Run
from pipesizer.projects.models import Project, Role
from pipesizer.verification.findings import Findings
from pipesizer.verification.history import missing_head, read_head
from pipesizer.verification.results import check_results, shares_of
from pipesizer.verification.stored import check_all_but_results

_FINDINGS = TypeAdapter(Findings)


class _CancelledError(Exception):
    pass


def _plan(project: Project, parameters: dict[str, Any]) -> list[Part]:
    head = parameters.get("head")
    history = Part({"heads": [read_head(str(head))] if head else [], "edition": edition()})
    return [history, *(Part({"share": share}) for share in shares_of(project)), Part(stage=1)]


def _work(run: Run) -> None:
    if "share" in run.payload:
        _hand_in(run, check_results(run.project, run.payload["share"]))
    elif "heads" not in run.payload:
        parts = run.job.chunks.filter(stage=0).order_by("position")
        _conclude(run, *(_FINDINGS.validate_python(part.result["part"]) for part in parts))
    else:
        with suppress(_CancelledError):
            if run.job.chunks.count() > 1:
                _hand_in(run, _history(run))
            else:
                # Release 1.0 queued it, as one part.
                _conclude(run, _history(run), check_results(run.project, {}))


def _hand_in(run: Run, findings: Findings) -> None:
    with run.commit() as result:
        result["part"] = _FINDINGS.dump_python(findings, mode="json")


def _history(run: Run) -> Findings:
    def report() -> None:
        if run.cancelled():
            raise _CancelledError
        run.progress(0.0, "Checking the chain and replaying records")

    heads = run.payload["heads"]
    findings = check_all_but_results(
        run.project.chain, heads, report, servers_edition=run.payload.get("edition")
    )
    for head in set(heads) - findings.heads_found:
        findings.fault("head", missing_head(head))
    return findings


def _conclude(run: Run, findings: Findings, *shares: Findings) -> None:
    for share in shares:
        findings.add_results(share)
    findings.note_corrections()
    with run.commit() as result:
        run.job.chunks.update(result={})
        result.update(findings.as_json())
        if findings.fault_count:
            run.error = f"Not verified: {findings.faults[0]}"
        elif findings.untrusted_keys:
            result["summary"] = (
                "Every hash, the chain and every replay agree, but who signed is NOT confirmed: "
                f"the key {findings.untrusted_keys[0]} is not trusted here."
            )
        else:
            result["summary"] = "Every hash, the chain and every replay agree."


HANDLER = Handler(Role.VIEWER, _work, _plan)

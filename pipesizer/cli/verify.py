import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pipesizer.cli.installation import open_installation

if TYPE_CHECKING:
    from pipesizer.verification.findings import Findings


@click.command("verify")
@click.argument("bundle", required=False, type=click.Path(path_type=Path))
@click.option("--project", metavar="CODE", help="Check this project alone.")
@click.option("--head", "heads", multiple=True, help="A printed head that a chain must contain.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def command(
    bundle: Path | None, project: str | None, heads: tuple[str, ...], as_json: bool
) -> None:
    """Check the audit chain and replay records, in the database or in a BUNDLE."""
    from pipesizer.verification.bundle import check_bundle
    from pipesizer.verification.history import missing_head, read_head

    if bundle and project:
        raise click.UsageError("a bundle holds one project, so --project does not apply")
    wanted = {read_head(head) for head in heads}
    chains = [check_bundle(bundle, wanted)] if bundle else _check_database(project, wanted)
    lost = sorted(wanted.difference(*(findings.heads_found for findings in chains)))
    passed = not lost and not any(findings.fault_count for findings in chains)
    if as_json:
        reports = [findings.as_json() for findings in chains]
        click.echo(json.dumps({"passed": passed, "missing_heads": lost, "chains": reports}))
    else:
        for findings in chains:
            _print(findings)
        for head in lost:
            click.echo(f"FAULT {missing_head(head)}")
        click.echo("Verified." if passed else "NOT verified.")
    raise SystemExit(0 if passed else 1)


def _check_database(code: str | None, heads: set[str]) -> "list[Findings]":
    open_installation()
    from pipesizer.audit.models import Chain
    from pipesizer.verification.stored import check_chain

    chains = Chain.objects.filter(name=code) if code else Chain.objects.order_by("pk")
    if not chains:
        raise click.ClickException(f"there is no project {code}")
    return [check_chain(chain, heads) for chain in chains]


def _print(findings: "Findings") -> None:
    counts = findings.counts
    click.echo(
        f"{findings.chain}: {counts['events']} events, {counts['records']} records "
        f"({counts['replayed']} replayed), {counts['signatures']} signatures, "
        f"{counts['issues']} issues\n  head {findings.head}"
    )
    for note in findings.notes:
        click.echo(f"  {note}")
    for fault in findings.faults:
        click.echo(f"  FAULT {fault}")
    if unlisted := findings.fault_count - len(findings.faults):
        click.echo(f"  and {unlisted} more faults")

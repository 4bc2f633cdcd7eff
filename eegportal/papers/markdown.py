"""The reproduction as a Markdown document."""

from collections.abc import Iterator

from analysis.evaluation.protocols import protocol
from analysis.papers.claims import RULE, Verdict
from eegportal.papers.comparisons import Comparison
from eegportal.papers.reproduction import STEPS, Reproduction

HEADER = (
    *("Claim", "Task", "Measure", "Published", "Ours", "Central 95%", "Seeds"),
    *("Verdict", "Other readings"),
)


def document(reproductions: list[Reproduction], headlines_only: bool = False) -> str:
    parts = [
        f"# Reproduction\n\nThis is the output of `eegportal reproduce`, on the Bonn EEG. {RULE}",
        *_headlines(reproductions),
    ]
    if not headlines_only:
        parts += ["## All claims", _counts(reproductions)]
        parts += [part for each in reproductions for part in _paper(each)]
    return "\n\n".join(parts)


def _headlines(reproductions: list[Reproduction]) -> Iterator[str]:
    yield "## Headlines"
    yield _table(
        (
            *("Paper", "Claim", "Task", "Measure", "Published", "Own protocol", "Central 95%"),
            *("Seeds", *(each.title for each in STEPS), "Verdict"),
        ),
        [
            (
                each.paper.label,
                *_figures(each.headline),
                *(step.value for step in each.steps[-len(STEPS) :]),
                _verdict(each.headline),
            )
            for each in reproductions
        ],
    )
    yield "Under the two 10-fold protocols, each figure is one run with seed 0."
    for each in reproductions:
        notes = [f"{step.title}: {step.note}" for step in each.steps if step.note]
        if notes:
            yield f"**{each.paper.label}.** {' '.join(notes)}"


def _counts(reproductions: list[Reproduction]) -> str:
    return _table(
        ("Paper", "Results", *Verdict, "No result", "Descriptive figures"),
        [
            (
                each.paper.label,
                len(each.results),
                *(each.verdicts.get(verdict, 0) for verdict in Verdict),
                each.pending,
                len(each.descriptive),
            )
            for each in reproductions
        ],
    )


def _paper(reproduction: Reproduction) -> Iterator[str]:
    paper = reproduction.paper
    yield f"## {paper.label}\n\n{paper.citation}"
    for used in map(protocol, dict.fromkeys(c.protocol for c in paper.claims if c.preset)):
        yield f"Protocol `{used.name}`: {used.summary} {used.leak}".strip()
    for title, items in (("Findings", paper.findings), ("Readings", paper.readings)):
        yield f"### {title}\n\n" + "\n".join(f"- {item}" for item in items)
    for table in dict.fromkeys(each.claim.table for each in reproduction.comparisons):
        listed = [each for each in reproduction.comparisons if each.claim.table == table]
        rows = [(*_figures(each), _verdict(each), each.other_readings) for each in listed]
        yield f"### {table}\n\n{_table(HEADER, rows)}"
        yield from dict.fromkeys(each.claim.note for each in listed if each.claim.note)


def _figures(each: Comparison) -> tuple[object, ...]:
    claim, ours = each.claim, each.ours
    figures = (each.published, ours.value, ours.interval, ours.seeds or "")
    return claim.subject, claim.task, claim.measure.name, *figures


def _verdict(each: Comparison) -> str:
    if each.verdict == Verdict.INCONCLUSIVE:
        return f"{each.verdict}: reached by {each.ours.reaching} of {each.ours.seeds}"
    return each.verdict or ("No result" if each.claim.judged else "Descriptive")


def _table(header: tuple[str, ...], rows: list[tuple[object, ...]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)

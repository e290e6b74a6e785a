"""The result of `check` as a table, as Markdown and as JUnit XML."""

import re
from collections.abc import Callable
from xml.etree import ElementTree

from ..common.wording import counted
from ..host_sim.parity.check import Check
from ..host_sim.parity.gates import unverified
from ..train.metrics import Mape

HEADER = ("direction", "n", "direction mean", "float", "int8", "board", "r")
LEGEND = "MAPE in %, with 95 % intervals over people. r: board against tape, within directions."
VERDICTS = {True: "passed", False: "FAILED", None: "not verified"}


def table(check: Check, show: Callable[[Mape], str] = str) -> list[list[str]]:
    return [
        [
            row.label or "(none)",
            str(row.excursions),
            *map(show, row.mapes.values()),
            "-" if row.within_direction_r is None else f"{row.within_direction_r:.2f}",
        ]
        for row in check.rows
    ]


def source(check: Check) -> str:
    kind = "synthetic" if check.synthetic_data else "recorded"
    return (
        f"{check.rows[0].excursions} {kind} excursions by {counted(check.subjects, 'subject')}.\n"
        f"Board: the firmware on {check.target}, {check.kernels} kernels."
    )


def facts(check: Check) -> list[str]:
    earlier = check.previous_mape
    return [
        *([] if earlier is None else [f"The earlier bundle's MAPE: {earlier:.2f}."]),
        f"The board's MAPE less the direction mean's: {check.against_baseline}.",
        f"Board mismatches: {check.board_mismatches}.",
        f"Single int8 scores differ from float by {check.mean_score_difference:.2f} % on average, "
        f"{check.largest_score_difference:.2f} % at most.",
        f"The 90 % intervals hold {check.interval_coverage:.1f} % of the taped reaches.",
        f"{check.flagged:.1f} % of the reaches are flagged as abnormal.",
    ]


def verdict(check: Check) -> str:
    if check.failure:
        return f"Failed first at {check.failure.name}: {check.failure.detail}."
    names = unverified(check.gates)
    return f"Passed, but could not verify: {', '.join(names)}." if names else "Passed."


def markdown(check: Check) -> str:
    def grid(header: tuple[str, ...], rule: str, rows: list[list[str]]) -> str:
        lines = ["| " + " | ".join(map(_escape, row)) + " |" for row in (header, *rows)]
        return "\n".join([lines[0], "|:--" + rule * (len(header) - 1) + "|", *lines[1:]])

    gates = [[gate.name, VERDICTS[gate.passed], gate.detail] for gate in check.gates]
    parts = [
        f"## reachbelt check: {VERDICTS[check.passed]}",
        *([_escape(verdict(check))] if verdict(check) != "Passed." else []),
        *(f"> {_escape(note.replace('`', ''))}" for note in check.notes),
        _escape(source(check)),
        grid(HEADER, "|--:", table(check)),
        LEGEND,
        "\n".join(f"- {fact}" for fact in facts(check)),
        grid(("gate", "result", "detail"), "|:--", gates),
    ]
    return "\n\n".join(parts) + "\n"


def junit(check: Check) -> bytes:
    """One test case for each gate. A gate that could not be verified is skipped."""
    results = [gate.passed for gate in check.gates]
    counts = {
        "tests": len(results),
        "failures": results.count(False),
        "skipped": results.count(None),
    }
    root = ElementTree.Element("testsuites")
    attributes = {
        "name": "reachbelt check",
        "errors": "0",
        **{k: str(n) for k, n in counts.items()},
    }
    suite = ElementTree.SubElement(root, "testsuite", attributes)
    properties = ElementTree.SubElement(suite, "properties")
    for name, mape in check.rows[0].mapes.items():
        ElementTree.SubElement(
            properties, "property", name=f"{name}_mape", value=f"{mape.value:.4f}"
        )
    for gate in check.gates:
        case = ElementTree.SubElement(
            suite, "testcase", classname="reachbelt.check", name=gate.name
        )
        if not gate.passed:
            kind = "skipped" if gate.passed is None else "failure"
            ElementTree.SubElement(case, kind, message=_printable(gate.detail))
    said = [source(check), *facts(check), *check.notes]
    ElementTree.SubElement(suite, "system-out").text = "\n".join(map(_printable, said))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _escape(text: str) -> str:
    """Names from a manifest must not become markup."""
    return re.sub(r"([\\`*_\[\]<>|&~$@#])", r"\\\1", _printable(text))

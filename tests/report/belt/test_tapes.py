"""Reports from tapes: keyed in on the belt, typed into the manifest, or on a score sheet."""

import csv
import runpy
import shutil
import sys
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support.pages import rows, words
from support.stored_tests import store_test

from reachbelt.deploy.details import read_details, record_pull
from reachbelt.deploy.unpack import unpack
from reachbelt.recordings.manifest.dataset import load_dataset
from reachbelt.recordings.score_sheet import PLACES, heading_of
from reachbelt.report.belt import noise
from reachbelt.report.belt.figures import TapeFigures
from reachbelt.report.belt_reports import write_reports
from reachbelt.train.features.peaks import peaks_of

ROOT = Path(__file__).resolve().parents[3]
TAPES = [60, 61, 62, 55, 57.5, 56, 99, 100, 101, 98, 97, 96, 90, 91, 92, 93, 94, 95]
HOSTILE = "=1+1 <script>"


@pytest.fixture(autouse=True)
def quick(monkeypatch, no_plots):
    """Movement quality is slow, and has its own tests."""
    monkeypatch.setattr("reachbelt.recordings.signals.movement_quality.MIN_SAMPLES", 10**6)


def collect(folder, **how):
    return store_test(folder, **{"score": None, "leg_length_mm": 900, "name": "Jo"} | how)


def save(path, table):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(table[0]))
        writer.writeheader()
        writer.writerows(table)
    return path


def sheet(folder, tapes=TAPES, **cells):
    row = {"Name": "Jo"} | cells | dict(zip(map(heading_of, PLACES), tapes, strict=True))
    return save(folder / "sheet.csv", [row])


def typed(folder):
    return [float(row["reach_cm"] or 0) for row in rows(folder / "manifest.csv")]


def test_typed_tapes_give_the_standard_results_with_no_model(cli, tmp_path):
    collect(tmp_path, leg_length_mm=None)
    manifest = unpack(tmp_path).manifest
    assert cli("report", tmp_path, "--json").json["tests"][0]["tape"] is None
    table = [row | {"reach_cm": cm} for row, cm in zip(rows(manifest), TAPES, strict=True)]
    table[0]["leg_length_cm"] = 90
    save(manifest, table)
    (test,) = cli("report", tmp_path, "--json").json["tests"]
    tape = test["tape"]
    assert (tape["left_composite_best_nrd"], tape["right_composite_mean_nrd"]) == (94.44, 91.54)
    assert (tape["asymmetry"], tape["anterior_left_minus_right_cm"]) == ("present", 4.5)
    assert (test["asymmetry"], test["left_composite_best_nrd"], test["date"]) == (None,) * 3
    drops = [peaks.drop_cm for peaks in peaks_of(load_dataset(tmp_path).excursions)]
    assert [float(row["drop_cm"]) for row in rows(tmp_path / "reports/reaches.csv")] == drops
    assert f"Drop cm {np.mean(drops[:3]):.1f}" in words(Path(test["page"]))

    table[3]["reach_cm"] = "5o"
    save(manifest, table)
    run = cli("report", tmp_path, "--json")
    assert run.code == 2 and "row 5" in run.err
    assert run.json["tests"][0]["tape"]["asymmetry"] is None


@pytest.mark.parametrize(
    ("left", "right", "reading"),
    [
        ([64.4, 60, 60], [60.4, 60, 60], "absent"),
        ([64.5, 60, 60], [60.4, 60, 60], "present"),
        ([65, 60], [60, 60, 60], "present"),
        ([65, 60, 60], [60, 60], None),
        ([60, 60, 60], [60, 60], None),
        ([60, 60, 60], [60, 60, None], "absent"),
        ([70], [60], None),
    ],
)
def test_a_taped_asymmetry_is_definite_unless_a_missing_tape_matters(left, right, reading):
    tapes = dict(zip(PLACES, left, strict=False)) | dict(zip(PLACES[3:], right, strict=False))
    assert TapeFigures(["anterior"], PLACES[:6], tapes, {}).asymmetry == reading


@pytest.mark.parametrize(
    ("people", "said"), [(0, "does not record how many"), (8, "8 people, too few"), (40, None)]
)
def test_the_page_leads_with_the_tape_and_cautions_on_intervals(tmp_path, people, said):
    how = {"score": lambda *_: 6000, "interval_people": people, "stop": 6}
    collect(tmp_path, tapes_cm=enumerate(TAPES[:6]), **how)
    text = words(write_reports(tmp_path).pages[0])
    assert "Asymmetry Present Over 4 cm by the tape. Belt's estimate: absent" in text
    assert text.count(said) == 3 if said else "promise" not in text


def test_a_calibration_tape_is_no_result(tmp_path):
    collect(tmp_path, tapes_cm={0: 61}, stop=3)
    assert write_reports(tmp_path).tests[0]["tape"] is None


def test_a_squads_sheet_reaches_the_pages_and_the_manifest(cli, tmp_path):
    roster, book, pulled = tmp_path / "roster.csv", tmp_path / "sheet.xlsx", tmp_path / "pulled"
    roster.write_text(f"number,name,leg_length_cm\n1,Al,90\n2,{HOSTILE},\n3,Cy,90\n")
    assert cli("sheet", roster, "--out", book, "--json").json["athletes"] == 3
    assert HOSTILE in words(book.with_suffix(".html"))
    filled = openpyxl.load_workbook(book)
    assert (filled.active["B3"].value, filled.active["B3"].data_type) == (HOSTILE, "s")
    for row, tapes in ((2, [58, 59, "X", *TAPES[3:]]), (3, TAPES), (4, TAPES)):
        for column, cm in enumerate(tapes, 5):
            filled.active.cell(row, column, cm)
    filled.active["C3"], filled.active["D3"] = 100, date(2026, 3, 14)
    filled.save(book)
    assert cli("sheet", roster, "--out", book).code == 2

    record_pull(pulled, collect(pulled, athlete=1, name=""), None)
    brief = {"results_only": True, "measures": [[0, 123, 90, -15, 20]], "leg_length_mm": None}
    collect(pulled, athlete=2, name=HOSTILE, **brief)
    unpack(pulled)
    run = cli("report", pulled, "--sheet", book, "--json")
    assert run.code == 0 and "no belt's test fits 'Cy'" in run.err
    assert [(one["subject"], one["group"]) for one in run.json["squad"]] == [
        *((HOSTILE, "A second look"), ("Cy", "A second look"), ("Al", "No flag"))
    ]
    assert unpack(pulled).notes[1:] == []
    excursions = load_dataset(pulled, need_target=True).excursions
    assert [0.9 * e.nrd for e in excursions] == pytest.approx([58, 59, *TAPES[3:]])
    assert {e.subject for e in excursions} == {"Al"}

    reports = write_reports(pulled)
    assert reports.tests[1]["tape"]["left_composite_best_nrd"] == 85
    first, second, _ = map(words, reports.pages)
    assert f"pulled from the belt on {date.today().day} " in first
    assert "tested on 14 March 2026" in second and "Drop cm 12.3" in second
    assert "Jerk" not in second and "<script" not in reports.index.read_text()


def test_a_corrected_sheet_replaces_its_own_tapes_but_no_typed_one(cli, tmp_path):
    collect(tmp_path)
    manifest = unpack(tmp_path).manifest
    cli("report", tmp_path, "--sheet", sheet(tmp_path, [16, "X", *TAPES[2:]]))
    assert "check L ANT 1" in words(tmp_path / "reports/index.html")
    table = rows(manifest)
    table[1]["reach_cm"] = 63
    save(manifest, table)
    run = cli("report", tmp_path, "--sheet", sheet(tmp_path, [60, 61, 64, "", *TAPES[4:]]))
    assert "the 63 typed into the manifest counts" in run.err and "still lack a tape" in run.err
    assert typed(tmp_path) == [60, 63, 0, *TAPES[4:], 61]


def test_another_days_sheet_goes_to_its_own_test_and_only_a_large_change_is_real(cli, tmp_path):
    collect(tmp_path / "a", belt=b"a")
    cli("report", tmp_path / "a", "--sheet", sheet(tmp_path), "--date", "2026-03-14")
    later = [cm - (9 if place[0] == "left" else 4) for place, cm in zip(PLACES, TAPES, strict=True)]
    arguments = ("report", tmp_path / "a", "--sheet", sheet(tmp_path, later))
    before = read_details(tmp_path / "a")
    refused = cli(*arguments)
    assert refused.code == 2 and "already has other tapes" in refused.err
    assert read_details(tmp_path / "a") == before

    collect(tmp_path / "a", belt=b"b")
    run = cli(*arguments, "--date", "1 May 2026", "--json")
    changes = run.json["tests"][1]["comparison"]["tape_changes"]
    assert [(c["stance"], c["direction"]) for c in changes if c["real"]] == [("left", "composite")]
    assert [change["change_nrd"] for change in changes[:4]] == pytest.approx([-10] * 4, abs=0.011)
    assert run.json["squad"] == [{"subject": "Jo", "test": "62-0002", "group": "A second look"}]


def test_a_row_that_fits_two_tests_must_name_one(cli, tmp_path):
    for _ in range(2):
        collect(tmp_path, stop=1)
    assert "has 2 tests" in cli("report", tmp_path, "--sheet", sheet(tmp_path)).err
    tests = write_reports(tmp_path, sheets=[sheet(tmp_path, Test=2)]).tests
    assert [test["tape"] and test["tape"]["reaches"] for test in tests] == [None, 18]


def test_stored_details_and_sheets_of_version_1_open(tmp_path):
    stored = ROOT / "tests/fixtures/score-sheet-v1"
    shutil.copytree(ROOT / "tests/fixtures/belt-log-v1", tmp_path, dirs_exist_ok=True)
    (from_sheet,) = write_reports(tmp_path, sheets=[stored / "score-sheet.csv"]).tests
    shutil.copy(stored / "details.json", tmp_path)
    assert write_reports(tmp_path).tests == [from_sheet]
    assert (from_sheet["date"], from_sheet["tape"]["asymmetry"]) == ("2026-03-14", "present")


def test_the_belts_error_widens_the_noise():
    assert noise.noise_nrd("composite", [5, 5]) == 11.0
    assert noise.noise_nrd("squat") is None


def test_the_noise_is_that_of_the_real_tapes(real_data, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", str(real_data / "ybt-tapes/tapes.csv")])
    main = runpy.run_path(str(ROOT / "benchmarks/retest_noise.py"))["main"]
    main()
    monkeypatch.setitem(noise.RETEST_NRD, "anterior", 7.5)
    with pytest.raises(SystemExit, match="anterior"):
        main()

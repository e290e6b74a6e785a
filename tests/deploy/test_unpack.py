"""The dataset that `pull` writes, and what happens to it when its user edits it."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.belt_logs import add_reach, finish, store_test

from reachbelt.common.errors import InputError
from reachbelt.deploy.unpack import unpack
from reachbelt.recordings.manifest.dataset import load_dataset


def read(folder, encoding="utf-8-sig", delimiter=","):
    text = (folder / "manifest.csv").read_bytes().decode(encoding)
    return list(csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter))


def save(folder, rows, encoding="utf-8", delimiter=","):
    with (folder / "manifest.csv").open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def test_taped_reaches_make_it_a_dataset_of_the_very_frames(tmp_path):
    stored = store_test(tmp_path, finished=False, model=None)
    add_reach(stored, practice=True)
    stored.void(add_reach(stored))
    add_reach(stored, 700, direction="../Side: 2")
    stored.finish()
    (log,) = unpack(tmp_path).logs

    rows = read(tmp_path)
    assert [row["reach_cm"] for row in rows] == [""] * 4
    assert [row["true_samples"] for row in rows] == ["", "", "", "700"]
    assert rows[3]["file"] == "recordings/sim01-0001/05-left-side-2-2.csv"
    with pytest.raises(InputError):
        load_dataset(tmp_path, need_target=True)

    save(tmp_path, [{**row, "reach_cm": "56.7"} for row in rows])
    dataset = load_dataset(tmp_path, need_target=True)
    assert dataset.synthetic
    for excursion, reach in zip(dataset.excursions, log.recorded, strict=True):
        assert np.array_equal(excursion.frames, reach.frames)
        assert np.array_equal(excursion.standing, log.standing)
        assert (excursion.subject, excursion.session) == ("Athlete 3 (belt sim01)", "sim01-0001")
        assert excursion.nrd == pytest.approx(60)


def test_a_real_belts_test_is_not_marked_synthetic(tmp_path):
    store_test(tmp_path, belt=b"\xe6\x61", synthetic=True)
    unpack(tmp_path)
    assert "synthetic" not in read(tmp_path)[0]


def test_a_name_is_no_formula(tmp_path):
    store_test(tmp_path, name='=1+1, "Zoë"')
    unpack(tmp_path)
    assert read(tmp_path)[0]["subject"] == '\'=1+1, "Zoë"'
    assert load_dataset(tmp_path).excursions[0].subject == '=1+1, "Zoë"'


@settings(max_examples=20)
@given(
    typed=st.text(st.characters(codec="cp1252", exclude_characters="\0"), min_size=1, max_size=9),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
)
def test_what_was_typed_survives(tmp_path_factory, typed, encoding, delimiter):
    folder = tmp_path_factory.mktemp("pulled")
    store_test(folder, reaches=2)
    unpack(folder)
    edits = {"reach_cm": "61,5", "subject": typed, "belt_nrd": typed, "remark": "é" + typed}
    edited = [{**row, **edits} for row in reversed(read(folder))]
    save(folder, edited, encoding, delimiter)

    store_test(folder, reaches=1)
    assert unpack(folder).added == 1
    rows = read(folder, "utf-8-sig" if encoding == "utf-8" else encoding, delimiter)
    assert rows[:2] == edited
    assert rows[2]["leg_length_cm"] == ("94.5" if delimiter == "," else "94,5")


def test_a_reworked_sheet_keeps_its_title_headings_and_paths(tmp_path):
    store_test(tmp_path, reaches=1)
    lines = [
        "Squad A;;",
        "Reach (cm);File;Subject",
        "61,5;recordings\\sim01-0001\\00-left-anterior-1.csv;Zoë",
        "61,5;Total;",
    ]
    (tmp_path / "manifest.csv").write_text("\n".join(lines), "cp1252")
    store_test(tmp_path, reaches=1, name="Łucja")
    result = unpack(tmp_path)
    assert (result.rows, result.added, result.notes) == (2, 1, [])
    saved = (tmp_path / "manifest.csv").read_text("utf-8-sig").splitlines()
    assert all(new.startswith(old) for old, new in zip(lines, saved, strict=False))
    assert saved[-1].startswith(";recordings/sim01-0002/00-left-anterior-1.csv;Łucja;")
    assert "reach_cm" not in saved[1]


@pytest.mark.parametrize(
    ("heading", "per_cm"), [("Reach distance (cm)", 1), ("Reach (mm)", 10), ('Reach (")', 1 / 2.54)]
)
def test_keyed_tapes_go_under_the_heading_that_the_user_chose(tmp_path, heading, per_cm):
    store_test(tmp_path, reaches=1)
    unpack(tmp_path)
    renamed = {"reach_cm": heading, "file": "File name", "subject": "Athlete", "stance": "Side"}
    (row,) = read(tmp_path)
    save(tmp_path, [{**{renamed.get(k, k): v for k, v in row.items()}, heading: 50 * per_cm}])
    (tmp_path / "manifest.csv").chmod(0o640)
    stored = store_test(tmp_path, reaches=1, finished=False)
    stored.add("tape", index=0, reach_mm=610)
    stored.finish()
    unpack(tmp_path)
    assert not renamed.keys() & read(tmp_path)[0].keys()
    tapes = [e.nrd * e.leg_length_cm / 100 for e in load_dataset(tmp_path).excursions]
    assert tapes == pytest.approx([50, 61], abs=0.01)
    assert (tmp_path / "manifest.csv").stat().st_mode & 0o777 == 0o640


def test_a_row_taken_out_stays_out_until_its_recording_goes(tmp_path):
    store_test(tmp_path)
    unpack(tmp_path)
    first, *rest = read(tmp_path)
    save(tmp_path, rest)
    result = unpack(tmp_path)
    assert (result.rows, "taken out" in result.notes[0]) == (2, True)
    (tmp_path / first["file"]).unlink()
    assert unpack(tmp_path).rows == 3


def test_a_resumed_test_gains_scores_and_loses_only_untouched_voids(tmp_path):
    stored = store_test(tmp_path, finished=False)
    unpack(tmp_path)
    rows = read(tmp_path)
    rows[1]["reach_cm"] = "60"
    save(tmp_path, rows)
    stored.void(1)
    stored.void(2)
    finish(stored)
    (note,) = unpack(tmp_path).notes
    assert "voided after you edited" in note
    assert [(r["reach_cm"], r["belt_nrd"]) for r in read(tmp_path)] == [("", "70.00"), ("60", "")]


def test_tapes_keyed_in_on_the_belt_arrive_with_the_final_scores(tmp_path):
    stored = store_test(tmp_path, finished=False, calibration={"anterior": (5000, 5100)})
    for index, reach_mm in ((0, 500), (1, 700), (2, 800)):
        stored.add("tape", index=index, reach_mm=reach_mm)
    unpack(tmp_path)
    rows = read(tmp_path)
    rows[2]["reach_cm"] = "81.5"
    save(tmp_path, rows)
    stored.add("tape", index=0, reach_mm=610)
    stored.add("tape", index=1, reach_mm=0)
    stored.finish([(0, 6455, 6000, 7000, 0)], calibration={"anterior": (6000, 6455)})
    unpack(tmp_path)
    assert [(row["reach_cm"], row["calibration_tape_nrd"]) for row in read(tmp_path)] == [
        *(("61.0", "64.55"), ("", ""), ("81.5", ""))
    ]


@pytest.mark.parametrize(
    "content", [b"a,b\n1,2\n", b'file\n"open', b"PK\x03\x04\x81", b"file,manifest_version\nx,2\n"]
)
def test_a_manifest_that_cannot_be_understood_is_left_alone(tmp_path, content):
    store_test(tmp_path)
    (tmp_path / "manifest.csv").write_bytes(content)
    with pytest.raises(InputError, match="manifest.csv"):
        unpack(tmp_path)
    assert (tmp_path / "manifest.csv").read_bytes() == content


def test_rows_from_the_first_release_learn_their_belt_unless_they_were_edited(tmp_path):
    store_test(tmp_path)
    manifest = unpack(tmp_path).manifest
    old = manifest.read_text().replace("Athlete 3 (belt sim01)", "Athlete 3")
    manifest.write_text(old.replace("Athlete 3", "Jo", 1))
    unpack(tmp_path)
    subjects = [line.split(",")[1] for line in manifest.read_text().splitlines()[1:]]
    assert subjects == ["Jo", *["Athlete 3 (belt sim01)"] * 2]


def test_a_results_only_test_has_no_rows(tmp_path):
    store_test(tmp_path, results_only=True)
    unpacked = unpack(tmp_path)
    assert (unpacked.rows, len(unpacked.logs[0].recorded), unpacked.logs[0].damage) == (0, 3, [])
    assert "results only" in unpacked.notes[0] and not (tmp_path / "recordings").exists()

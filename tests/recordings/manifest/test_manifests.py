"""Manifests as people type them."""

import csv
import io
import re
import shutil

import numpy as np
import openpyxl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import sensor_files as files
from support.sensor_files import PLAIN, TWIN, save

from reachbelt.common.errors import InputError
from reachbelt.recordings.manifest.dataset import is_dataset, load_dataset
from reachbelt.recordings.manifest.words import is_ditto
from reachbelt.recordings.options import ReadOptions
from reachbelt.recordings.write import write_manifest, write_recording

HEAD = "file,subject,direction,reach_cm,leg_length_cm"
TITLES = ["File", "Subject", "Direction", "Stance", "Reach (cm)", "Leg Length (cm)", "Age Group"]
ROWS = [
    ["data/a.csv", "007", "ANT", "L", "60.5", "90", "young"],
    ["data/b.csv", "Zoë", "pm", "Right", "99", "88.5", "old"],
    ["data/c.csv", "007", "Postero-lateral", "r", "101.5", "90", "young"],
]
MEANT = [
    ("data/a.csv", "007", "anterior", "left", 67.222, "young"),
    ("data/b.csv", "Zoë", "posteromedial", "right", 111.864, "old"),
    ("data/c.csv", "007", "posterolateral", "right", 112.778, "young"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dataset")
    for lean, name in enumerate("abcdef", 30):
        files.plain(folder / "data" / f"{name}.csv", lean_deg=lean)
    return folder


def load(folder, *lines, **more):
    return load_dataset(save(folder / "typed.csv", "\n".join(lines)), **more)


def meaning(dataset):
    return [
        (e.file, e.subject, e.direction, e.stance, round(e.nrd, 3), e.columns["age_group"])
        for e in dataset.excursions
    ]


def refusal(folder, *lines, **more):
    with pytest.raises(InputError) as caught:
        load(folder, *lines, **more)
    return str(caught.value)


@given(
    order=st.permutations(range(7)),
    separator=st.sampled_from(",;\t"),
    comma=st.booleans(),
    case=st.sampled_from([str, str.upper, str.lower]),
    above=st.sampled_from([[], [["Y Balance files, spring"], []], [[""] * 7]]),
    slash=st.sampled_from("/\\"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_dialect_means_the_same(folder, order, separator, comma, case, above, slash, encoding):
    rows = [[case(title) for title in TITLES]]
    for file, *rest in ROWS:
        rows += [[file.replace("/", slash), *(c.replace(".", "," if comma else ".") for c in rest)]]
        rows += [[""] * 7]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(above + [[r[i] for i in order] for r in rows])
    (folder / "typed.csv").write_bytes(text.getvalue().encode(encoding))
    assert meaning(load_dataset(folder / "typed.csv")) == MEANT


def test_a_workbook_means_what_its_user_sees(folder):
    rows = [[*row[:4], float(row[4]), float(row[5]), row[6]] for row in ROWS]
    rows[0][1] = 7
    path = folder / "study.xlsx"
    files.workbook(path, Notes=[["Spring"]], Reaches=[["Y Balance"], [], TITLES, *rows])
    book = openpyxl.load_workbook(path)
    book["Reaches"]["B4"].number_format = "000"
    book.save(path)
    assert is_dataset(path)
    assert meaning(load_dataset(path)) == MEANT


def test_a_merged_subject_stands_in_each_of_its_rows(folder):
    rows = [("file", "subject"), ("data/a.csv", "Jo"), ("data/b.csv", None)]
    book = openpyxl.load_workbook(path := files.workbook(folder / "merged.xlsx", Sheet=rows))
    book.active.merge_cells("B2:B3")
    book.save(path)
    assert [e.subject for e in load_dataset(path).excursions] == ["Jo", "Jo"]


def test_rows_on_a_second_sheet_are_not_dropped(folder):
    path = files.workbook(folder / "two.xlsx", May=[TITLES, ROWS[0]], June=[TITLES, ROWS[1]])
    with pytest.raises(InputError, match="'May', 'June'"):
        load_dataset(path)


def test_a_folder_is_a_dataset_if_it_has_one_manifest(tmp_path):
    recording = files.plain(tmp_path / "a.csv")
    assert not is_dataset(tmp_path) and not is_dataset(recording)
    files.workbook(tmp_path / "Manifest.xlsx", Sheet=[("file", "subject"), ("a.csv", 12)])
    assert is_dataset(tmp_path)
    assert load_dataset(tmp_path).excursions[0].subject == "12"
    save(tmp_path / "manifest.csv", "file,subject\na.csv,13")
    with pytest.raises(InputError, match="Manifest.xlsx and manifest.csv"):
        load_dataset(tmp_path)


@given(st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=12))
def test_a_written_subject_comes_back(folder, subject):
    assume(not is_ditto(subject))
    write_manifest(folder / "written.csv", [{"file": "data/a.csv", "subject": subject}])
    assert load_dataset(folder / "written.csv").excursions[0].subject == subject


@pytest.mark.parametrize(
    "cell", [r".\DATA\A.CSV", r"C:\Users\Jo\study\data\a.csv", r'"""D:\data\a.csv"""', "data/a"]
)
def test_a_windows_path_finds_its_file(folder, cell):
    typed, clean = (load(folder, "file,subject", f"{c},1") for c in (cell, "data/a.csv"))
    assert np.array_equal(typed.excursions[0].frames, clean.excursions[0].frames)


def test_all_bad_rows_are_reported_at_once(folder):
    save(folder / "empty.csv", "")
    causes = {
        "data/a.csv,1,ANT,605,90": "reach_cm 605 looks like mm",
        "data/b.csv,1,ANT,0.6,90": "reach_cm 0.6 looks like m; write it in cm, or put (m)",
        "data/c.csv,1,ANT,60,900": "leg_length_cm 900 looks like mm",
        "data/d.csv,1,ANT,void,90": "'void' is not a number",
        "data/e.csv,1,ANT,,90": "reach_cm is empty",
        "data/f.csv,,ANT,60,90": "subject is empty",
        "data/z.csv,1,ANT,60,90": "'data/z.csv' is missing",
        r"data\A.csv,2,ANT,60,90": "row 4 lists the same recording under subject '1'",
        "empty.csv,1,ANT,60,90": "holds no table",
        "data/f.csv,1,ANT,60,5,90": "more cells than the header",
        ",1,ANT,60,90": "file is empty",
    }
    text = refusal(folder, "Spring", "", HEAD, *causes, need_target=True)
    assert "11 rows cannot be used" in text
    for number, cause in enumerate(causes.values(), 4):
        assert re.search(f"row {number}: .*{re.escape(cause)}", text)


def test_many_rows_with_one_fault_are_listed_as_ranges(folder):
    text = refusal(folder, HEAD, *(f"gone-{i}.csv,1,ANT,60,90" for i in range(300)))
    assert text.endswith("rows 12-301: like row 2") and len(text.splitlines()) == 12


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["file,subject,nrd", "data/a.csv,1,0.85"], "0.85 of it is written 85"),
        ([HEAD + ",nrd", "data/a.csv,1,A,60,90,80"], "correct one of them"),
        ([HEAD, 'data/a.csv,1,"A,60,90', "data/b.csv,1,A,60,90"], "not closed"),
        ([HEAD, "data/a.csv,1,ANT,60,90", "data/a.csv,1,PM,99,90"], "as another reach"),
        (["file,subject,start_s,end_s", "data/a.csv,1,3,2"], "after start_s"),
        (["file,subject,start_s,end_s", "data/a.csv,1,300,2000"], "lasts 5.02 s"),
        (["file,subject,start_s", 'data/a.csv,1,"1,250"'], "thousands or decimals"),
        (["file,subject,axes", "data/a.csv,1,up"], "not an axis"),
        (["file,subject,manifest_version", "data/a.csv,1,2"], "upgrade"),
        (["file,subject,Subject", "data/a.csv,1,2"], "two columns"),
        (["file,direction", "data/a.csv,A"], "no subject column"),
        (["file,subject"], "no rows"),
        (["file,subject,stance", "data/a.csv,1,Lfet"], "row 2: stance 'Lfet' is not a side"),
        (["file,subject", "data/a.csv,〃"], "row 2: subject is a ditto mark"),
        ([HEAD, "data/a.csv,1,A,60,90", 'data/b.csv,",",60,90'], "row 3: two ditto marks"),
        (["file,subject,reach_cm,reach_in", "data/a.csv,1,60,60"], "two units"),
        (["file,subject,leg_length_cm", "data/a.csv,1,36"], "looks like inches"),
        (["Athlete,File,R ANT 1,L PM 2", "1,data/a.csv,60,90"], "one row for each athlete"),
        (["Name,R ANT 1,L PM 2", "1,60,90"], "one row for each athlete"),
        ([PLAIN], "give a manifest"),
    ],
)
def test_an_unclear_manifest_is_refused(folder, lines, cause):
    assert cause in refusal(folder, *lines)


@pytest.mark.parametrize(
    "head", ["file,subject,Reach (mm),Leg length (m)", "file,subject,Reach,Leg length\n,,mm,[m]"]
)
def test_a_column_may_state_another_unit(folder, head):
    dataset = load(folder, head, "data/a.csv,1,450,0.9")
    assert (dataset.excursions[0].nrd, dataset.excursions[0].leg_length_cm) == (50, 90)


@pytest.mark.parametrize(
    ("head", "cells", "nrd"),
    [
        ('"Reach ("")",Leg length (cm)', "24.25,92", 66.95),
        ("Reach (in),Leg length (inches)", '"24.25""",36.25', 66.9),
        ("Reach in cm,Leg length in m", "46,0.92", 50),
        ("Reach (%),Leg length", "70,92", 70),
        ("Stance,Reach,Leg length L (cm),Leg length R (cm)", "L,61,90,94", 67.78),
        ("Side,Reach,Left leg length,Right leg length (in)", "R,61,90,37", None),
        ("Leg,Reach,Left leg length,Right leg length", "rechts,61,90,94", 64.89),
        ("Stance,Reach,Leg length,\n,,,,L,R", "R,61,90,94", 64.89),
        ("Stance (L/R),Reach,LegLengthL,LegLengthR", "Right (dominant),61,90,94", 64.89),
        ("Leg tested (L/R),Reach,Leg length L,Leg length R", "R,61,90,94", 64.89),
        ("Reach,Leg\nname,ID,distance (in),length (cm)", "25,127", 50),
        ("Reach,Leg length,Reach (in)", "45,90,17.7", 50),
        ("reach_cm,leg_length_cm,Distance (m)", "45,90,5000", 50),
    ],
)
def test_lengths_are_converted_and_the_stance_leg_is_used(folder, head, cells, nrd):
    lines = (f"file,subject,{head}", f"data/a.csv,1,{cells}")
    if nrd is None:
        assert "'Reach' has no unit" in refusal(folder, *lines)
    else:
        assert load(folder, *lines).excursions[0].nrd == pytest.approx(nrd, abs=0.01)


def test_a_side_is_understood_in_any_common_spelling(folder):
    sides = {"links": "left", "RT": "right", "left leg": "left", "Gauche": "left", "höger": "right"}
    rows = (f"data/{name}.csv,1,{cell}" for name, cell in zip("abcde", sides, strict=True))
    dataset = load(folder, "file,subject,Side", *rows)
    assert [e.stance for e in dataset.excursions] == list(sides.values())
    assert dataset.excursions[0].columns["side"] == "links" and "stood on" in dataset.notes[0]


@pytest.mark.parametrize("title", ["stance", "Leg"])
def test_a_stance_may_be_blank_or_name_no_side(folder, title):
    cells = ("", "n/a", "Both", "ND", "2", "L")
    rows = (f"data/{name}.csv,1,{cell}" for name, cell in zip("abcdef", cells, strict=True))
    dataset = load(folder, f"file,subject,{title}", *rows)
    assert [e.stance for e in dataset.excursions] == ["", "", "both", "nd", "2", "left"]
    assert sum("neither left nor right" in note for note in dataset.notes) == 3


@pytest.mark.parametrize(
    ("lines", "cause", "note"),
    [
        (["direction,reach,leg length l,leg length r", "A,60,90,94"], "give the stance", "stance"),
        (["direction,stance,reach,leg length l", "A,R,60,90"], "right leg's length", "right leg"),
        (["group,anterior,posteromedial", "old,60,90"], "each athlete", "'anterior' was not used"),
        (["direction,L ANT,R ANT", "A,60,61"], "each athlete", "'L ANT' was not used"),
    ],
)
def test_an_unclear_target_is_refused_only_where_it_is_needed(folder, lines, cause, note):
    lines = (f"file,subject,{lines[0]}", f"data/a.csv,1,{lines[1]}")
    assert cause in refusal(folder, *lines, need_target=True)
    dataset = load(folder, *lines)
    assert dataset.excursions[0].nrd is None and note in dataset.notes[0]


@pytest.mark.parametrize(
    ("title", "cells", "doubt"),
    [
        ("Reach", "ANT,24.5", "inches read as cm"),
        ("reach_cm", "PM,42", "inches read as cm"),
        ("Reach", "vorne,24.5", "inches read as cm"),
        ("Reach (in)", "ANT,61", "cm read as inches"),
        ("reach_cm", "squat,24.5", ""),
        ("Reach", "ANT,42", ""),
    ],
)
def test_a_reach_that_fits_its_leg_in_another_unit_is_noted(folder, title, cells, doubt):
    head = f"file,subject,direction,{title},Leg length (cm)"
    notes = load(folder, head, f"data/a.csv,1,{cells},90").notes
    assert [doubt in note and "row 2" in note for note in notes] == [True] * bool(doubt)


def test_labels_under_the_name_of_a_newer_option_stay_labels(folder):
    dataset = load(folder, "file,subject,sign,counts", "data/a.csv,1,positive,3")
    assert dataset.excursions[0].columns["sign"] == "positive"
    assert len(dataset.notes) == 2 and "kept as a label" in dataset.notes[0]


@pytest.mark.parametrize("mark", ["”", "-do-", "Dito", "-//-", "—”—"])
def test_a_ditto_mark_is_the_cell_above(folder, mark):
    lines = (HEAD, "data/a.csv,A01,PM,61,92", 'data/b.csv,"""",〃,62,ditto')
    rows = load(folder, *lines, f"data/c.csv,{mark},PM,63,92").excursions
    assert {(e.subject, e.direction, e.leg_length_cm) for e in rows} == {
        ("A01", "posteromedial", 92)
    }


def test_a_subject_without_a_letter_or_digit_is_noted(folder):
    (note,) = load(folder, "file,subject", "data/a.csv,A01", "data/b.csv,↓").notes
    assert "'↓' is kept as a subject" in note


@pytest.mark.parametrize("top", ["Athlete,Test,,Recording,Measurements,", "Athlete,Test,,,,"])
def test_a_header_may_fill_two_rows(folder, top):
    lower = ",Stance,Direction,File,Reach (cm),Leg length (cm)"
    (row,) = load(folder, "Spring", top, lower, "A01,Left,ANT,data/a.csv,45,90").excursions
    assert (row.subject, row.stance, row.direction, row.nrd) == ("A01", "left", "anterior", 50)


@pytest.mark.parametrize("title", ["Reach (ft)", "Best reach", "Tape", "Side", "Result (cm)"])
def test_an_unused_column_that_looks_like_a_target_is_noted(folder, title):
    (note,) = load(folder, f"file,subject,{title},age", "data/a.csv,1,2,30").notes
    assert f"{title!r} was not used" in note


def test_a_copy_under_another_subject_cannot_be_trained_on(folder):
    shutil.copy(folder / "data" / "a.csv", folder / "copy.csv")
    lines = (HEAD, "data/a.csv,1,ANT,60,90", "copy.csv,2,ANT,60,90")
    assert "row 3: its samples are a copy of row 2's" in refusal(folder, *lines, need_target=True)
    assert "a copy of row 2's" in load(folder, *lines).notes[0]


def test_spellings_of_one_subject_are_joined_and_of_a_direction_noted(folder):
    dataset = load(folder, "file,subject,direction", "data/a.csv,S1,anteriro", "data/b.csv,s1,AM")
    assert [(e.subject, e.direction) for e in dataset.excursions] == [
        ("S1", "anteriro"),
        ("S1", "am"),
    ]
    assert "means anterior" in dataset.notes[0] and "'s1' was taken" in dataset.notes[1]


def test_rows_cut_a_long_file_and_a_long_reach_is_kept_whole(folder):
    frames = np.tile(TWIN, (8, 1))
    write_recording(folder / "long.csv", frames)
    dataset = load(folder, "file,subject,start_s,end_s", "long.csv,1,10,", "long.csv,1,2.5,5")
    assert np.array_equal(dataset.excursions[0].frames, frames[512:])
    assert np.array_equal(dataset.excursions[1].frames, frames[128:256])
    assert len(dataset.notes) == 1 and "row 2: is longer than 650" in dataset.notes[0]


def test_only_the_row_with_the_gap_is_refused(folder):
    t = np.r_[files.clock(50, seconds=2), files.clock(50, start=3)]
    save(folder / "gap.csv", files.table(PLAIN, t, files.signals(t)))
    text = refusal(folder, "file,subject,start_s,end_s", "gap.csv,1,0,1.5", "gap.csv,1,1.5,4")
    assert "row 3:" in text and "row 2" not in text


def test_columns_override_the_flags_for_their_row(folder):
    _, accel, gyro = files.motion(files.clock(80))
    turned = [values[:, [1, 0, 2]] * [1, -1, 1] for values in (accel, np.radians(gyro))]
    save(folder / "bare.csv", files.table("ax,ay,az,gx,gy,gz", *turned))
    lines = ("file;subject;rate;units;axes", "bare.csv;1;80;rad/s;-y,x,z")
    dataset = load(folder, *lines, options=ReadOptions(20, "deg/s", "x,z,-y"))
    files.assert_twin(dataset.excursions[0].frames)


def test_a_still_file_takes_the_gyroscope_unit_of_its_kin(tmp_path):
    for name, lean in (("still", 0.5), ("moving", 35)):
        t = files.clock(51.2)
        _, accel, gyro = files.motion(t, lean)
        save(
            tmp_path / f"{name}.csv", files.table("t,ax,ay,az,gx,gy,gz", t, accel, np.radians(gyro))
        )
    assert "--units" in refusal(tmp_path, "file,subject", "still.csv,1")
    dataset = load(tmp_path, "file,subject", "still.csv,1", "moving.csv,1")
    assert abs(dataset.excursions[0].frames[:, 3]).max() == 3
    assert any("as in the other files" in note for note in dataset.notes)


def test_a_magnetometer_and_a_second_sensor_are_cut_like_the_frames(folder):
    t = files.clock(100)
    values = files.signals(t)
    names = [f"{kind} {axis}" for kind in ("accel", "mag") for axis in "xyz"]
    head = ",".join(["time", *(f"{place} {n}" for place in ("L4", "shank") for n in names)])
    field = np.column_stack([t, 2 * t, 3 * t])
    save(folder / "two.csv", files.table(head, t, values[:, :3], field, -values[:, :3], field))
    lines = ("file,subject,start_s,end_s", "two.csv,1,2.5,4")
    (back,) = load(folder, *lines, options=ReadOptions(axes="-x,y,-z")).excursions
    assert back.magnetometer.shape == (len(back.frames), 3)
    assert back.magnetometer[0] == pytest.approx([-2.5, 5, -7.5], abs=0.001)
    more = {"options": ReadOptions(sensor="shank"), "sensor_column": "shank_sensor"}
    (shank,) = load(folder, *lines, **more).excursions
    assert np.array_equal(shank.frames[:, 1], -back.frames[:, 1])


def test_standing_and_synthetic_columns_are_read(folder, cli):
    lines = ("file,subject,standing,synthetic", *(f"data/{n}.csv,1,data/f.csv,yes" for n in "ab"))
    dataset = load(folder, *lines)
    first, second = dataset.excursions
    assert dataset.synthetic and first.standing is second.standing
    files.assert_twin(first.standing, steps=0)
    facts = cli("inspect", dataset.manifest, "--json").json
    assert (facts["excursions"], facts["subjects"], facts["synthetic"]) == (2, 1, True)


def test_a_pulled_reach_with_no_tape_is_left_out_of_training_with_a_note(folder):
    head, blank = f"{HEAD},manifest_version", "data/b.csv,1,PM,,90,1"
    dataset = load(folder, head, "data/a.csv,1,ANT,60,90,1", blank, need_target=True)
    assert [one.file for one in dataset.excursions] == ["data/a.csv"]
    assert "1 of 2 reaches have no tape and are left out; the first is in row 3" in dataset.notes[0]
    assert "empty in every row" in refusal(folder, head, blank, need_target=True)
    for row, cause in (("60,", "leg_length_cm is empty"), ("6o,90", "6o")):
        assert cause in refusal(folder, head, f"data/a.csv,1,ANT,{row},1", blank, need_target=True)

"""A table gives the same numbers however it was saved, and damage is named."""

import contextlib
import gzip
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import sensor_files as files
from support.sensor_files import PLAIN, TWIN, save

from reachbelt.common.errors import InputError
from reachbelt.recordings.formats import limits, tables
from reachbelt.recordings.formats.text import parse_number
from reachbelt.recordings.manifest.dataset import load_dataset, load_excursion
from reachbelt.recordings.write import recording_csv

FRAMES = TWIN[:40]
LINES = recording_csv(FRAMES).splitlines()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("text") / "a.csv"


@given(
    order=st.permutations(range(7)),
    separator=st.sampled_from([",", ";", "\t", "|", ", "]),
    comma=st.booleans(),
    quoted=st.booleans(),
    case=st.sampled_from([str, str.upper, str.title]),
    above=st.sampled_from(["", "\n\n", "Séance 3, été\n", "# x y\n"]),
    trailing=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_dialect_gives_the_same_frames(
    path, order, separator, comma, quoted, case, above, trailing, newline, encoding
):
    rows = [[line.split(",")[i] for i in order] for line in [case(LINES[0]), *LINES[1:]]]
    if comma and (quoted or "," not in separator):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if quoted:
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    text = above + "".join(separator.join(row + [""] * trailing) + "\n" for row in rows)
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    assert np.array_equal(load_excursion(path).frames, FRAMES)


def test_a_file_read_in_blocks_gives_the_same_frames_and_row_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "BLOCK_CHARS", 50_000)
    frames = np.tile(TWIN, (25, 1))
    lines = recording_csv(frames).splitlines()
    assert np.array_equal(load_excursion(save(tmp_path / "a.csv", "\n".join(lines))).frames, frames)
    lines[6000] += "x"
    with pytest.raises(InputError, match="row 6001, column 'gyro z"):
        load_excursion(save(tmp_path / "a.csv", "\n".join(lines)))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([], "holds no table"),
        (LINES[:1], "holds 0 samples"),
        (LINES[1:], "no header row"),
        ([*LINES[:9], LINES[9].replace(".", ",", 2), *LINES[10:]], "row 10 has more cells"),
        ([*LINES[:9], LINES[9].rpartition(",")[0], *LINES[10:]], "row 10 has fewer cells"),
        (
            [*LINES[:9], LINES[9] + ",1", LINES[10].partition(",")[2], *LINES[11:]],
            "row 10 has more",
        ),
        ([LINES[0], "ca. " + LINES[1], *LINES[2:]], "row 2, column 'time"),
        ([*LINES[:9], *LINES], "row 10, column"),
        ([LINES[0], *(line.replace(".", ",") for line in LINES[1:])], "more cells"),
        ([*LINES[:9], "0.15625,inf,9,0,0,0,0", *LINES[10:]], "'inf' is not a number"),
        ([PLAIN.replace("accel z", "accel y"), *LINES[1:]], "not one each of x, y and z"),
        ([PLAIN.replace("gyro z", "temperature"), *LINES[1:]], "not one each of x, y and z"),
        ([PLAIN.replace("z (m/s^2)", "z (g)"), *LINES[1:]], "different units"),
        (
            ["sensor," + PLAIN, *(f"{i % 2},{x}" for i, x in enumerate(LINES[1:]))],
            "several sensors",
        ),
    ],
)
def test_a_damaged_table_is_refused_with_the_cause(path, lines, cause):
    with pytest.raises(InputError, match=cause):
        load_excursion(save(path, "\n".join(lines)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"Meas":[{"x":1,"y":2,"z":3},{"x":1,"y":2,"z":3}]}', "JSON; export CSV"),
        (b'{"x":1,"y":2,"z":3}\n' * 9, "JSON; export CSV"),
        (b"<?xml version='1.0'?>\n<x/>", "XML"),
        (gzip.compress(PLAIN.encode()), "gzip; unpack it"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (np.random.default_rng(0).bytes(3000), "a binary file; export CSV"),
        (np.arange(2000, dtype="<i2").tobytes(), "a binary file; export CSV"),
    ],
    ids=range(7),
)
def test_what_is_no_table_is_named(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"not a table but .*{cause}"):
        load_excursion(path)


def test_columns_padded_with_spaces_are_held_to_their_header(path):
    lines = [
        "# t (s)  ax (m/s2) ay az  gx (dps) gy gz",
        *(" " + x.replace(",", "  ") for x in LINES[1:]),
    ]
    assert np.array_equal(load_excursion(save(path, "\n".join(lines))).frames, FRAMES)
    lines[0] = lines[0].replace("ax", "status ax") + " temperature"
    with pytest.raises(InputError, match="row 2 has fewer cells"):
        load_excursion(save(path, "\n".join(lines)))


def test_a_last_row_that_was_cut_short_is_noted(path):
    notes = []
    frames = load_excursion(save(path, "\n".join(LINES)[:-20]), notes=notes).frames
    assert np.array_equal(frames, FRAMES[:-1]) and "cut short" in notes[0]


def test_sensors_on_alternate_rows_are_joined(path):
    t = files.clock(200)
    values = files.signals(t)
    values[1::2, :3] = values[::2, 3:] = np.nan
    text = files.table(PLAIN, t, values).replace("nan", "")
    files.assert_twin(load_excursion(save(path, text)).frames)


@given(data=st.data(), write=st.sampled_from([files.shimmer_capture, files.phyphox_zip]))
def test_damage_never_raises_anything_else(path, data, write):
    whole = bytearray(write(path.parent).read_bytes())
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, 900) | st.integers(len(whole) - 400, len(whole)))
        whole[at : at + data.draw(st.integers(0, 30))] = data.draw(st.binary(max_size=4))
    path.write_bytes(whole)
    with contextlib.suppress(InputError):
        assert load_excursion(path).frames.shape[1] == 6


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_a_number_survives_either_decimal_mark(value, mark):
    assert parse_number(repr(value).replace(".", mark), mark) == value


@pytest.mark.parametrize(
    ("limit", "write", "what"),
    [
        ("FILE_BYTES", files.consensys, "for a recording"),
        ("ZIP_UNPACKED_BYTES", files.phyphox_zip, "for an unpacked zip"),
        ("EXPORT_FILES", files.phyphox_zip, "files"),
        ("EXPORT_FILES", files.x_imu3, "files"),
        ("WORKBOOK_BYTES", files.ucd, "for a workbook"),
        ("WORKBOOK_UNPACKED_BYTES", files.ucd, "for an unpacked workbook"),
        ("WORKBOOK_COLUMNS", files.ucd, "columns"),
        ("ROWS", files.ucd, "rows"),
        ("ROWS", lambda folder: files.plain(folder / "a.csv", 1000), "rows"),
        (
            "LINE_CHARS",
            lambda folder: save(folder / "a.csv", "\n".join(LINES) + "0" * 2**21),
            "line",
        ),
    ],
)
def test_a_recording_past_a_limit_is_refused(tmp_path, monkeypatch, limit, write, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"the limit of .*{what}"):
        load_excursion(write(tmp_path))


@pytest.mark.parametrize("limit", ["MANIFEST_BYTES", "MANIFEST_ROWS"])
def test_a_manifest_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="the limit of"):
        load_dataset(save(tmp_path / "manifest.csv", "file,subject\n" + "a.csv,1\n" * 3))


def test_a_stamp_years_ahead_is_refused_before_the_gap_is_filled(path):
    with pytest.raises(InputError, match="48 hours"):
        load_excursion(save(path, "\n".join([*LINES, "1e9,0,9.8,0,0,0,0"])), for_scoring=False)


def test_a_zip_without_a_recording_says_so(tmp_path):
    zipfile.ZipFile(tmp_path / "a.zip", "w").close()
    with pytest.raises(InputError, match="holds no CSV"):
        load_excursion(tmp_path / "a.zip")

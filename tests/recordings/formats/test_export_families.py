"""Each maker's export gives the frames of its clean twin, and real files give the right values."""

import json
import struct
import sys

import numpy as np
import pytest
from support import sensor_files as files
from support.sensor_files import assert_twin

from reachbelt.common.errors import InputError
from reachbelt.recordings.formats import shimmer
from reachbelt.recordings.formats.known import FORMATS
from reachbelt.recordings.manifest.dataset import load_dataset, load_excursion
from reachbelt.recordings.options import ReadOptions
from reachbelt.recordings.signals.recording import read_recording
from reachbelt.recordings.synth.folder import write_cohort

REAL = (
    *("ucd-five-sensors.xls", "consensys-calibrated.csv", "shimmer3-sd.bin", "x-imu3.csv"),
    *("ngimu.csv", "xsens-mt.txt", "x-imu-no-clock.csv", "consensys-uncalibrated.csv"),
    *("sensor-logger/AccelerometerUncalibrated.csv", "consensys-no-imu.csv"),
    "xsens-dot-free-acceleration.csv",
)
TOLERANCES = {"rate_hz": 0.2, "accel_mean_ms2": 0.001, "gyro_rms_dps": 0.01}
TOLERANCES |= dict.fromkeys(("samples", "gaps", "up_axis", "clock"), 0)


@pytest.mark.parametrize("write", files.FAMILIES)
def test_an_export_gives_the_frames_of_its_twin(write, tmp_path):
    options = ReadOptions(rate_hz=51.2 if write is files.ucd else None)
    path, notes = write(tmp_path), []
    excursion = load_excursion(path, options, notes)
    assert read_recording(path, options).format == files.FAMILIES[write]
    assert excursion.has_gyro == (write not in files.WITHOUT_GYRO)
    assert_twin(excursion.frames, axes=6 if excursion.has_gyro else 3)
    assert ("bridged" in " ".join(notes)) == (write is files.xsens_mt)


def test_every_known_format_has_a_test():
    assert {known.name for known in FORMATS} <= set(files.FAMILIES.values())


def test_every_real_file_that_once_failed_gives_its_expected_values(real_data, cli):
    folder = real_data / "failing-files"
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        run = cli("inspect", folder / name, "--json", *expected.get("flags", "").split())
        if "refused" in expected:
            assert run.code == 2, name
            assert all(part in run.err for part in expected["refused"].split("; ")), name
        elif name.startswith("manifest"):
            excursions = load_dataset(folder / name).excursions
            for key in {"nrd", "stance", "subject"} & expected.keys():
                found = [getattr(excursion, key) for excursion in excursions]
                assert found == pytest.approx(expected[key], abs=0.05), name
        else:
            found = {**run.json["accel"], **run.json}
            for key, tolerance in TOLERANCES.items():
                if key in expected:
                    assert found[key] == pytest.approx(expected[key], abs=tolerance), (name, key)
            assert expected.get("needs", "") in " ".join(found["needs"]), name


@pytest.mark.parametrize("name", REAL)
def test_a_real_export_gives_the_expected_values(name, real_data, cli):
    if name.endswith(".bin"):
        pytest.importorskip("pyshimmer")
    expected = json.loads((real_data / "exports" / "expected.json").read_text())[name]
    run = cli("inspect", real_data / "exports" / name, "--json")
    if "refused" in expected:
        assert (run.code, run.out) == (2, "")
        assert expected["refused"] in run.err
        return
    assert run.json["samples"] == expected["samples"]
    assert run.json["rate_hz"] == pytest.approx(expected["rate_hz"], abs=0.2)
    assert run.json["accel_mean_ms2"] == pytest.approx(expected["accel_mean_ms2"], abs=0.001)
    assert run.json["gyro_rms_dps"] == pytest.approx(expected["gyro_rms_dps"], abs=0.01)


def test_a_shimmer_binary_in_pieces_equals_its_consensys_export(real_data, monkeypatch):
    pytest.importorskip("pyshimmer")
    monkeypatch.setattr(shimmer, "BLOCKS_AT_ONCE", 7)
    binary, text = (
        load_excursion(real_data / "exports" / name, for_scoring=False).frames
        for name in ("shimmer3-sd.bin", "consensys-calibrated.csv")
    )
    assert abs(binary.astype(int) - text).max() <= 1


def test_a_shimmer_clock_is_unwrapped(tmp_path):
    pytest.importorskip("pyshimmer")
    header = shimmer_header()
    # The low-noise accelerometer's offsets, sensitivities and alignment.
    header[139:160] = struct.pack(
        ">6h9b", *[2000] * 3, *[100] * 3, *np.eye(3, dtype=int).ravel() * 100
    )
    counts = np.rint(2000 + 100 * files.motion(files.clock(51.2))[1]).astype("<i2")
    stamps = (2**24 + 640 * (row - 100) for row in range(len(counts)))
    rows = (s.to_bytes(4, "little")[:3] + c.tobytes() for s, c in zip(stamps, counts, strict=True))
    (tmp_path / "000").write_bytes(header + b"".join(rows))
    assert_twin(load_excursion(tmp_path / "000").frames, axes=3)


def shimmer_header():
    header = bytearray(256)
    header[0:2], header[3], header[31], header[35] = (640).to_bytes(2, "little"), 0x80, 3, 3
    return header


def test_a_shimmer_binary_without_pyshimmer_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyshimmer", None)
    (tmp_path / "000").write_bytes(shimmer_header())
    with pytest.raises(InputError, match=r"reachbelt\[shimmer\]"):
        load_excursion(tmp_path / "000")


@pytest.mark.parametrize(("body", "cause"), [(b"", "no samples"), (bytes(900), "raw counts")])
def test_a_shimmer_binary_that_holds_nothing_usable_is_refused(tmp_path, body, cause):
    pytest.importorskip("pyshimmer")
    (tmp_path / "000").write_bytes(shimmer_header() + body)
    with pytest.raises(InputError, match=cause):
        load_excursion(tmp_path / "000")


def test_either_file_or_the_folder_gives_the_same_frames(tmp_path):
    gyroscope = files.phyphox_gyroscope_file(tmp_path)
    paths = (tmp_path, tmp_path / "Accelerometer.csv", tmp_path / "Linear Acceleration.csv")
    for path in paths:
        assert np.array_equal(load_excursion(path).frames, load_excursion(gyroscope).frames)


def test_a_recording_without_a_gyroscope_is_read_and_says_so(tmp_path):
    path, notes = files.metawear(tmp_path), []
    for gyroscope in tmp_path.glob("*10.15*Gyroscope*"):
        gyroscope.unlink()
    excursion = load_excursion(path, notes=notes)
    assert not excursion.has_gyro and not excursion.frames[:, 3:].any()
    assert any("no gyroscope" in note for note in notes)
    assert_twin(excursion.frames, axes=3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("\n1", "\n2"), "less than half"),
        (lambda text: text.replace("z-axis", "q"), "x, y and z"),
        (lambda text: text.partition("\n")[2], "no header"),
    ],
)
def test_a_gyroscope_that_does_not_fit_is_not_taken_for_none(tmp_path, change, cause):
    path = files.metawear(tmp_path)
    (gyroscope,) = tmp_path.glob("*10.15*Gyroscope*")
    gyroscope.write_text(change(gyroscope.read_text()))
    with pytest.raises(InputError, match=cause):
        load_excursion(path)


def test_the_empty_axis_of_a_gyroscope_is_named(tmp_path):
    t, notes = files.clock(50), []
    text = files.table(files.PLAIN, t, files.signals(t)[:, :5], [""] * len(t))
    assert not load_excursion(files.save(tmp_path / "a.csv", text), notes=notes).has_gyro
    assert "'gyro z (deg/s)': holds 0 samples" in notes[0]


def test_one_of_several_sensors_is_chosen_by_name(tmp_path):
    path = files.ucd(tmp_path)
    lumbar, shank = (
        read_recording(path, ReadOptions(51.2, "deg/s", sensor=s)) for s in (None, "SHANK")
    )
    assert (lumbar.sensor, lumbar.other_sensors) == ("lumbar", ["left shank"])
    assert shank.accel.values == pytest.approx(lumbar.accel.values * [-1, 1, -1])
    with pytest.raises(InputError, match="none of its sensors.*left shank"):
        read_recording(path, ReadOptions(sensor="thigh"))


def test_sensors_that_do_not_name_the_lower_back_need_a_choice(tmp_path):
    t = files.clock(51.2)
    names = ["Timestamp_CAL", *(f"Accel_LN_{axis}_CAL" for axis in "XYZ")]
    head = ",".join(f"Shimmer_{unit}_{name}" for unit in ("A1", "B2") for name in names)
    head += "\n" + ",".join(["ms", "m/s2", "m/s2", "m/s2"] * 2)
    accel = files.motion(t)[1]
    path = files.save(tmp_path / "two.csv", files.table(head, t * 500, -accel, t * 1e3, accel))
    with pytest.raises(InputError, match="'a1', 'b2'.*--sensor"):
        load_excursion(path)
    assert_twin(load_excursion(path, ReadOptions(sensor="B2")).frames, axes=3)


def test_a_second_sensor_that_joins_late_is_not_read_as_the_first(tmp_path):
    t = files.clock(100)
    names = ["A"] * 301 + ["B", "A"] * 100
    text = files.table(f"DeviceName,{files.PLAIN}", names, t, files.signals(t))
    with pytest.raises(InputError, match="several sensors are mixed"):
        load_excursion(files.save(tmp_path / "a.csv", text))


def test_a_folder_of_recordings_is_not_taken_for_one(tmp_path):
    files.plain(tmp_path / "first.csv")
    files.plain(tmp_path / "second.csv")
    with pytest.raises(InputError, match="2 sensors or recordings"):
        load_excursion(tmp_path)


def test_two_tables_of_one_quantity_need_a_choice(tmp_path):
    files.plain(tmp_path / "data.csv")
    files.plain(tmp_path / "sensor.csv", lean_deg=20)
    with pytest.raises(InputError, match="data.csv.*sensor.csv.*measure the same"):
        load_excursion(tmp_path)


def test_another_sensor_does_not_stand_in_for_a_damaged_lower_back(tmp_path):
    t = files.clock(51.2)
    accel = files.motion(t)[1]
    head = "time,lumbar ax,lumbar ay,lumbar a,thigh ax,thigh ay,thigh az"
    path = files.save(tmp_path / "a.csv", files.table(head, t, accel, accel))
    with pytest.raises(InputError, match="'lumbar ax', 'lumbar ay' are not one each"):
        load_excursion(path)
    assert_twin(load_excursion(path, ReadOptions(sensor="thigh")).frames, axes=3)


def test_gravity_free_acceleration_alone_is_refused(tmp_path):
    for name, text in (
        ("Raw Data.csv", files.phyphox_files()["Linear Acceleration.csv"]),
        ("Accelerometer.csv", files.sensor_logger_files("android")["Accelerometer.csv"]),
    ):
        with pytest.raises(InputError, match="gravity has been removed"):
            load_excursion(files.save(tmp_path / name[0] / name, text))


def test_inspect_says_what_was_understood_and_draws_it(tmp_path, cli):
    path = files.xsens_mt(tmp_path)
    run = cli("inspect", path, "--plot", tmp_path / "plot.svg")
    assert run.code == 0
    assert "498 samples at 100.00 Hz" in run.out and "ready" in run.out
    assert "taken as rad/s" in run.err and "bridged" in run.err
    drawing = (tmp_path / "plot.svg").read_text()
    assert all(label in drawing for label in (path.name, "angular rate", ">gap<"))
    assert cli("inspect", path, "--plot", tmp_path / "plot.doc").code == 2


def test_inspect_names_the_reaches_of_a_dataset_that_build_could_not_use(tmp_path, cli):
    manifest = write_cohort(tmp_path / "cohort", 1).manifest
    assert cli("inspect", manifest, "--json").json["notes"] == []
    reach = next(manifest.parent.rglob("*anterior*.csv")).relative_to(manifest.parent)
    manifest.write_text(f"file,subject\n{reach},one\n")
    assert "no target for 1 of 1 reaches" in cli("inspect", manifest).err


def test_inspect_asks_for_the_rate_of_a_file_with_no_clock(tmp_path, cli):
    path = files.save(tmp_path / "a.csv", files.table("ax,ay,az", files.motion(files.clock(60))[1]))
    facts = cli("inspect", path, "--json").json
    assert (facts["rate_hz"], facts["gyro_rms_dps"]) == (None, None)
    assert "--rate" in facts["needs"][0]
    facts = cli("inspect", path, "--json", "--rate", 60).json
    assert (facts["rate_hz"], facts["needs"]) == (60, [])

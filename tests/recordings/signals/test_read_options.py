"""What a file does not say can be given, and what is given is checked."""

import numpy as np
import pytest
from support import sensor_files as files
from support.sensor_files import PLAIN, G, assert_twin, clock, motion, save, table

from reachbelt import api
from reachbelt.common.errors import InputError
from reachbelt.recordings.write import write_recording

T = clock(51.2)
GRAVITY, ACCEL, GYRO = motion(T)
BARE = "time,ax,ay,az,gx,gy,gz"
OPTIONS = {"columns": "time,-,ax,ay,az,gx,gy,gz", "counts": "16384/g,131/dps", "sign": "apple"}


def counts_file(folder, head=""):
    counts = np.rint(np.column_stack([-ACCEL / G * 16384, GYRO * 131]))
    return save(folder / "a.csv", table(head, T, T**2, counts))


@pytest.mark.parametrize("head", ["", "a,b,c,d,e,f,g,h"])
def test_columns_counts_and_sign_work_in_the_api_the_manifest_and_as_flags(tmp_path, cli, head):
    path = counts_file(tmp_path, head)
    assert_twin(api.load_recording(path, **OPTIONS).frames, steps=1)
    manifest = save(tmp_path / "manifest.csv", "file,subject\na.csv,1")
    assert_twin(api.load_dataset(manifest, **OPTIONS).excursions[0].frames, steps=1)
    save(manifest, f"file;subject;{';'.join(OPTIONS)}\na.csv;1;{';'.join(OPTIONS.values())}")
    assert_twin(api.load_dataset(manifest).excursions[0].frames, steps=1)
    facts = cli("inspect", path, "--json", *(f"--{k}={v}" for k, v in OPTIONS.items())).json
    assert (facts["up_axis"], facts["sign"], facts["needs"]) == ("y", "apple", [])


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"columns": None}, "no header row; .*--columns"),
        ({"counts": None}, "raw counts.*--counts 16384/g"),
        ({"sign": None}, "-y axis points up.*--sign apple.*--axes"),
        ({"counts": "16384/g"}, "'gx': raw counts"),
        ({"counts": "8192/g,131/dps"}, "correct --counts"),
        ({"counts": "16384/g,16.4/dps"}, r"about 1\d\d counts per deg/s, not 16.4"),
        ({"counts": "0/g"}, "counts '0/g'"),
        ({"columns": "time,ax,ay"}, "one x, y and z"),
        ({"columns": "time,foo,ax,ay,az"}, "'foo' is neither"),
        ({"columns": "-,-,time,ax,ay,az,gx,gy,gz"}, "has 8 columns"),
        ({"sign": "minus"}, "apple or standard"),
    ],
)
def test_a_missing_or_wrong_option_is_named(tmp_path, changed, cause):
    with pytest.raises(InputError, match=cause):
        api.load_recording(counts_file(tmp_path), **{**OPTIONS, **changed})


def test_a_file_that_names_its_columns_outranks_the_flags(tmp_path):
    given = {"columns": "gx,gy,gz,ax,ay,az,time", "counts": OPTIONS["counts"]}
    assert_twin(api.load_recording(files.plain(tmp_path / "a.csv"), **given).frames)


def test_columns_supply_a_clock_that_the_header_does_not_name(tmp_path):
    path = save(tmp_path / "a.csv", table(BARE.replace("time", "when"), T, ACCEL, GYRO))
    assert_twin(api.load_recording(path, columns=BARE).frames)


def test_columns_outrank_the_order_that_a_format_implies(tmp_path, cli):
    accel = motion(clock(80))[1][:, [1, 0, 2]] / G
    path = save(tmp_path / "a.csv", table(f"{files.ACTIGRAPH}\nAxis1,Axis2,Axis3", accel))
    assert "--columns names them otherwise" in cli("inspect", path).err
    assert_twin(api.load_recording(path, columns="ay,ax,az").frames, axes=3)


def test_an_unknown_file_in_g_may_be_an_iphones(tmp_path, cli):
    for scale, doubted in ((1, False), (1 / G, True)):
        path = save(tmp_path / "a.csv", table(BARE, T, ACCEL * scale, GYRO))
        assert ("--sign apple" in cli("inspect", path).err) == doubted


@pytest.mark.parametrize("gain", [0.75, 1.3])
def test_a_badly_calibrated_sensor_is_read_with_a_note(tmp_path, cli, gain):
    facts = cli("inspect", save(tmp_path / "a.csv", table(PLAIN, T, ACCEL * gain, GYRO)), "--json")
    assert facts.json["needs"] == [] and f"gravity reads {gain:.2f} g" in facts.json["notes"][0]


def test_two_files_without_headers_are_joined_by_their_names(tmp_path):
    path = save(tmp_path / "acc_1.txt", table("", ACCEL / G, separator=" "))
    save(tmp_path / "gyro_1.txt", table("", np.radians(GYRO), separator=" "))
    assert_twin(api.load_recording(path, columns="x,y,z", rate_hz=51.2).frames)
    with pytest.raises(InputError, match="call the axes x,y,z"):
        api.load_recording(path, columns="ax,ay,az", rate_hz=51.2)


def test_movement_without_gravity_is_not_offered_or_taken_as_g(tmp_path):
    moving = 0.65 * np.random.default_rng(0).normal(size=ACCEL.shape)
    path = save(tmp_path / "a.csv", table(BARE, T, moving, GYRO))
    for units in (None, "g"):
        with pytest.raises(InputError, match="gravity has been removed") as caught:
            api.load_recording(path, units=units)
        assert "--units" not in str(caught.value)


@pytest.mark.parametrize(
    ("accel", "gyro", "cause"),
    [(2 * ACCEL, GYRO, "not gravity in m/s2"), (ACCEL, np.radians(GYRO), "--units rad/s")],
)
def test_a_stated_unit_is_held_to_gravity(tmp_path, accel, gyro, cause):
    with pytest.raises(InputError, match=cause):
        api.load_recording(save(tmp_path / "a.csv", table(PLAIN, T, accel, gyro)))


@pytest.mark.parametrize("error", [-1, 1])
@pytest.mark.parametrize(("per", "turn"), [(1, 1), (1 / G, np.pi / 180), (1000 / G, np.pi / 180)])
def test_a_cheap_sensors_errors_do_not_hide_its_units(tmp_path, error, per, turn):
    accel, gyro = ACCEL * (1 + 0.03 * error) + 0.08 * G * error, GYRO + 20 * error
    stated = api.load_recording(save(tmp_path / "a.csv", table(PLAIN, T, accel, gyro)))
    bare = api.load_recording(save(tmp_path / "b.csv", table(BARE, T, accel * per, gyro * turn)))
    assert abs(stated.frames - bare.frames).max() <= 1


@pytest.mark.parametrize(("step", "dps"), [(16667, 0.5), (100, np.degrees(0.5))])
def test_a_dot_or_an_mt_at_rest_is_known_by_its_clock(tmp_path, step, dps):
    head = "PacketCounter,SampleTimeFine," + files.named("Acc_{}", "Gyr_{}")
    rows = np.arange(99)
    text = table(head, rows, rows * step, np.tile([0, G, 0, 0.5, 0, 0], (99, 1)))
    assert api.load_recording(save(tmp_path / "a.csv", text)).frames[9, 3] == round(8 * dps)


def test_an_infinite_stamp_in_the_first_rows_is_named(tmp_path):
    stamps = ["0", "100", "1e999", *map(str, range(300, 9900, 100))]
    text = table("SampleTimeFine," + files.named("Acc_{}"), stamps, np.tile([0, G, 0], (99, 1)))
    with pytest.raises(InputError, match="row 4, column 'SampleTimeFine': '1e999' is not a number"):
        api.load_recording(save(tmp_path / "a.csv", text))


def test_a_phone_that_is_upright_only_in_the_hand_is_upside_down(tmp_path, cli):
    frames = files.TWIN.copy()
    frames[30:-30] *= np.array([-1, -1, 1] * 2, np.int16)
    write_recording(tmp_path / "a.csv", frames)
    facts = cli("inspect", tmp_path / "a.csv", "--json").json
    assert facts["up_axis"] == "-y" and "--axes=-x,-y,z" in facts["needs"][0]
    facts = cli("inspect", tmp_path / "a.csv", "--json", "--axes=-x,-y,z").json
    assert (facts["up_axis"], facts["needs"]) == ("-y", [])


def test_the_mounting_is_judged_where_the_file_is_cut(tmp_path):
    on_a_table = np.tile([0, 0, 1000, 0, 0, 0], (2000, 1))
    write_recording(tmp_path / "a.csv", np.vstack([on_a_table, files.TWIN, on_a_table]))
    manifest = save(tmp_path / "manifest.csv", "file,subject,start_s,end_s\na.csv,1,39.1,44")
    assert len(api.load_dataset(manifest).excursions) == 1
    save(manifest, "file,subject,start_s,end_s\na.csv,1,39.1,44\na.csv,1,2,6")
    with pytest.raises(InputError, match="row 3: .*its z axis points up"):
        api.load_dataset(manifest)

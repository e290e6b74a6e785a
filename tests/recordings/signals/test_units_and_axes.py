"""Units and mountings are inferred only where the data settle them."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sensor_files import PLAIN, G, assert_twin, clock, motion, save, signals, table

from reachbelt.common.errors import InputError
from reachbelt.recordings.formats.names import column_name
from reachbelt.recordings.formats.units import DPS, RADS
from reachbelt.recordings.manifest.dataset import load_excursion
from reachbelt.recordings.options import ReadOptions
from reachbelt.recordings.signals.scales import gyro_gain, gyro_unit_by_gain

T = clock(51.2)
GRAVITY, ACCEL, GYRO = motion(T)
BARE = "time (s),ax,ay,az,gx,gy,gz"
NOISE = np.random.default_rng(0).normal(size=ACCEL.shape)


def read(folder, accel=ACCEL, gyro=GYRO, head=BARE, **options):
    path, notes = save(folder / "a.csv", table(head, T, accel, gyro)), []
    return load_excursion(path, ReadOptions(**options), notes).frames, " ".join(notes)


@pytest.mark.parametrize(("accel", "per"), [("m/s2", 1), ("g", 1 / G), ("mg", 1000 / G)])
@pytest.mark.parametrize(("gyro", "turn"), [("deg/s", 1), ("rad/s", np.pi / 180)])
def test_unstated_units_are_inferred_and_named(tmp_path, accel, per, gyro, turn):
    frames, notes = read(tmp_path, ACCEL * per, GYRO * turn)
    assert_twin(frames, steps=1)
    assert f"taken as {accel}," in notes and f"taken as {gyro}," in notes


@pytest.mark.parametrize(
    ("title", "kind", "unit"),
    [
        ("Acc X [m/s²]", "accel", "m/s2"),
        ("accelerometerAccelerationX(G)", "accel", "g"),
        ("acc_x_mg", "accel", "mg"),
        ("AccX (m s-2)", "accel", "m/s2"),
        ("X-Accel (m/s/s)", "accel", "m/s2"),
        ("GyroX(°/s)", "gyro", "deg/s"),
        ("gyro_x_rad_s", "gyro", "rad/s"),
        ("angular_velocity.x", "gyro", None),
        ("lumbar_angvel_x", "gyro", None),
        ("wx (dps)", "gyro", "deg/s"),
        ("Angular acceleration x", "other", None),
        ("Mag_X", "mag", None),
        ("AcX", "accel", None),
        ("GyX", "gyro", None),
    ],
)
def test_a_title_gives_its_quantity_and_unit(title, kind, unit):
    name = column_name(title)
    assert (name.kind, name.axis, name.unit and name.unit.name) == (kind, "x", unit)


def test_a_gyroscope_that_hardly_turns_needs_the_flag(tmp_path):
    _, accel, gyro = motion(T, lean_deg=0.5)
    with pytest.raises(InputError, match="--units deg/s or --units rad/s"):
        read(tmp_path, accel, gyro)
    assert abs(read(tmp_path, accel, gyro, units="rad/s")[0][:, 3]).max() > 100


@pytest.mark.parametrize(
    ("accel", "head", "cause"),
    [
        (ACCEL - GRAVITY, PLAIN, "gravity has been removed"),
        (ACCEL - GRAVITY, BARE, "gravity has been removed"),
        # Sized so that it could pass for gravity in g.
        (0.65 * NOISE, BARE, "gravity has been removed"),
        (np.rint(ACCEL / G * 16384), BARE, "raw counts"),
        (np.rint(ACCEL / G * 256), BARE, "raw counts"),
        (np.rint(ACCEL / G * 100 + 512), BARE, "raw counts"),
        (np.rint(ACCEL / G * 8192), PLAIN, "raw counts"),
        (ACCEL / G, PLAIN, "gravity in g but not in m/s2"),
        (ACCEL * 40, BARE, "not gravity in g, mg or m/s2"),
    ],
)
def test_what_is_not_acceleration_with_gravity_is_refused(tmp_path, accel, head, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, accel, head=head)


def test_a_gyroscope_in_counts_is_refused(tmp_path):
    with pytest.raises(InputError, match="'gx': raw counts"):
        read(tmp_path, gyro=np.rint(GYRO * 16.4))


def test_the_flag_corrects_a_header_only_where_the_data_agree(tmp_path):
    assert_twin(read(tmp_path, ACCEL / G, np.radians(GYRO), PLAIN, units="g,rad/s")[0])
    assert_twin(read(tmp_path, ACCEL, GYRO, PLAIN, units="g,rad/s")[0])


def test_columns_in_another_language_are_known_by_their_units(tmp_path):
    head = PLAIN.replace("accel", "Beschleunigung").replace("gyro", "Drehrate")
    assert_twin(read(tmp_path, head=head)[0])


def test_linear_acceleration_that_holds_gravity_is_read(tmp_path):
    names = (f"{kind}.{a}" for kind in ("linear_acceleration", "angular_velocity") for a in "xyz")
    assert_twin(read(tmp_path, ACCEL, np.radians(GYRO), ",".join(["time", *names]))[0])


@pytest.mark.parametrize("name", ["pelvis-drop", "waist-transitions"])
def test_no_real_recording_settles_on_the_wrong_gyroscope_unit(real_data, name):
    found = []
    for path in sorted((real_data / name).glob("*/*.csv"))[::4]:
        t, accel, gyro = np.split(np.loadtxt(path, delimiter=",", skiprows=1), [1, 4], axis=1)
        rate = 1 / float(t[1, 0] - t[0, 0])
        gains = [gyro_gain(accel, values, rate) for values in (gyro, np.radians(gyro))]
        found.append(tuple(gain and gyro_unit_by_gain(gain) for gain in gains))
    assert set(found) <= {(DPS, RADS), (None, None)}
    assert found.count((DPS, RADS)) > len(found) / 2


def mountings():
    for order in itertools.permutations(range(3)):
        for signs in itertools.product((1, -1), repeat=3):
            matrix = np.eye(3)[list(order)] * np.array(signs)[:, None]
            if np.linalg.det(matrix) > 0:
                names = ("-" * (s < 0) + "xyz"[a] for a, s in zip(order, signs, strict=True))
                yield ",".join(names), matrix


@pytest.mark.parametrize(("axes", "matrix"), list(mountings()))
def test_every_mounting_is_turned_back_and_none_is_guessed(tmp_path, axes, matrix):
    turned = (tmp_path, ACCEL @ matrix, GYRO @ matrix, PLAIN)
    assert_twin(read(*turned, axes=axes)[0], steps=0)
    if (up := axes.split(",")[1]) != "y":
        with pytest.raises(InputError, match=f"its {up} axis points up.*--axes="):
            read(*turned)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"axes": "x,y,-z"}, "mirror"),
        ({"axes": "x,y"}, "each appear once"),
        ({"axes": "-y,x,z"}, "its y axis points up"),
        ({"units": "furlongs"}, "at most one each"),
        ({"rate_hz": 0}, "samples a second"),
        ({"rate_hz": float("nan")}, "samples a second"),
    ],
)
def test_a_wrong_flag_is_refused(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, **options)


@given(st.floats(0, 80))
def test_a_deep_reach_is_not_taken_for_another_mounting(tmp_path_factory, lean_deg):
    path = save(tmp_path_factory.getbasetemp() / "lean.csv", table(PLAIN, T, signals(T, lean_deg)))
    assert load_excursion(path).frames[0, 1] == 1000


def test_a_belt_on_a_hollow_back_is_not_taken_for_another_mounting(tmp_path):
    cos, sin = np.cos(np.radians(60)), np.sin(np.radians(60))
    tilted = ACCEL @ [[1, 0, 0], [0, cos, sin], [0, -sin, cos]]
    assert read(tmp_path, tilted, head=PLAIN)[0][0, :3].tolist() == [0, 500, 866]


def test_a_deep_reach_does_not_pass_for_y_up_when_z_is(tmp_path):
    held = np.clip(T, 0, 1) * 2.5 + np.clip(T - 4, 0, 1) * 2.5
    accel = motion(held, lean_deg=65)[1][:, [0, 2, 1]] * [-1, 1, 1]
    assert accel[:, 1].mean() > accel[:, 2].mean()
    with pytest.raises(InputError, match="its z axis points up"):
        read(tmp_path, accel, head=PLAIN)

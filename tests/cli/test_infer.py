"""`reachbelt infer`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.interpreter_cases import needs_tflm
from support.marks import needs_unix
from support.tflite_models import Net

from reachbelt.common.errors import InputError
from reachbelt.host_sim import infer
from reachbelt.host_sim.targets.choose import open_target
from reachbelt.quantize import tflm

pytestmark = [needs_tflm, needs_unix]

NET = Net((1, 4, 3), scale=0.25, zero=-9).lstm(5, 2**-7, 3)
MODEL, ROWS = NET.bytes(), NET.rows(5).reshape(5, 4, 3)
EXPECTED = tflm.run(MODEL, ROWS).tolist() if tflm.available() else None


@pytest.fixture
def files(tmp_path):
    (tmp_path / "m.tflite").write_bytes(MODEL)
    np.save(tmp_path / "x.npy", ROWS)
    return tmp_path / "m.tflite", tmp_path / "x.npy"


def assert_refused(run, path, reason):
    assert (run.code, run.out) == (2, "")
    assert str(path) in run.err.splitlines()[-1] and reason in run.err.splitlines()[-1]


@pytest.mark.parametrize(
    "rows",
    [ROWS, ROWS[:, None], ROWS.reshape(5, 12), np.asfortranarray(ROWS), ROWS.astype(">i4")],
    ids=["shaped", "with the batch axis", "flat", "column-major", "wider integers"],
)
def test_json_holds_a_flat_list_for_each_row(cli, files, rows):
    np.save(files[1], rows)
    run = cli("infer", *files, "--json")
    assert (run.code, run.json["outputs"], run.json["kernels"]) == (0, EXPECTED, "viper")


def test_text_has_a_line_for_each_row_and_says_what_they_mean(cli, files):
    run = cli("infer", *files, "--kernels", "plain")
    assert [list(map(int, line.split())) for line in run.out.splitlines()] == EXPECTED
    assert "plain kernels. Real value = 0.0078125 * (output -3)" in run.err


def test_state_is_kept_only_when_asked_and_across_batches(cli, files, monkeypatch):
    monkeypatch.setattr(infer, "_BATCH_BYTES", 24)
    kept = tflm.run(MODEL, ROWS, keep_state=True).tolist()
    assert cli("infer", *files, "--keep-state", "--json").json["outputs"] == kept != EXPECTED


@pytest.mark.parametrize(
    ("kind", "unusable", "reason"),
    [
        ("float32", [[np.nan] * 4], "NaN or infinite"),
        ("float32", np.int8([[1] * 4]), "the model takes float32"),
        ("uint8", [[-1] * 4], "clipped to 0..255"),
    ],
)
def test_ends_are_in_the_model_s_own_type(cli, files, kind, unusable, reason):
    scale, last = (None, "DEQUANTIZE") if kind == "float32" else (0.03, "QUANTIZE")
    net = Net((1, 4), scale, 120, kind=kind).add("QUANTIZE", [], (1, 4), 0.03, -8).dense(3)
    files[0].write_bytes(net.add(last, [], (1, 3), scale, 130, kind=kind).bytes())
    np.save(files[1], rows := net.rows(5))
    found = cli("infer", *files, "--json").json
    assert (found["outputs"], found["output_type"]) == (tflm.run(net.bytes(), rows).tolist(), kind)
    np.save(files[1], unusable)
    assert_refused(cli("infer", *files), files[1], reason)


def test_no_rows_give_no_outputs(cli, files):
    np.save(files[1], ROWS[:0])
    assert cli("infer", *files, "--json").json["outputs"] == []


def test_a_model_of_one_input_takes_a_plain_list(cli, files):
    model = Net((1, 1)).dense(2).bytes()
    files[0].write_bytes(model)
    np.save(files[1], np.int8([-5, 90, 3]))
    expected = tflm.run(model, [-5, 90, 3]).tolist()
    assert cli("infer", *files, "--json").json["outputs"] == expected


def test_many_rows_go_in_batches(monkeypatch):
    monkeypatch.setattr(infer, "_BATCH_BYTES", 24)
    done = []
    found = infer.run(MODEL, ROWS, open_target(), progress=lambda _, at, __: done.append(at))
    assert (found.outputs.tolist(), done) == (EXPECTED, [0, 2, 4])


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (ROWS / 2, "round(x / 0.25) + -9"),
        (ROWS.view(np.uint8), "uint8 values, not int8"),
        (ROWS.transpose(0, 2, 1), "save it as (rows, 4, 3)"),
        (ROWS[0], "save it as (rows, 4, 3)"),
        (np.int8(3), "has shape ()"),
        (np.array([{}, None]), "not a whole .npy file of numbers"),
    ],
    ids=["floats", "unsigned", "transposed", "no axis of rows", "scalar", "pickled"],
)
def test_unusable_inputs(cli, files, rows, reason):
    np.save(files[1], rows)
    assert_refused(cli("infer", *files, "--json"), files[1], reason)


@pytest.mark.parametrize("which", [0, 1])
def test_a_missing_or_truncated_file(cli, files, which):
    path = files[which]
    path.write_bytes(path.read_bytes()[:150])
    assert_refused(cli("infer", *files), path, ("truncated", "not a whole .npy")[which])
    path.unlink()
    assert_refused(cli("infer", *files), path, "cannot be read")


@pytest.mark.filterwarnings("ignore")
@given(st.integers(0, 80), st.integers(0, 255))
def test_a_damaged_header_is_read_or_refused(files, at, byte):
    np.save(files[1], ROWS)
    content = bytearray(files[1].read_bytes())
    content[at] = byte
    files[1].write_bytes(content)
    try:
        assert infer._read_array(files[1]).nbytes <= len(content)
    except InputError as error:
        assert "numpy.save" in str(error)


def test_thumb_needs_a_pico(cli, files):
    run = cli("infer", *files, "--kernels", "thumb")
    assert_refused(run, files[0], "thumb kernels cannot run here")


def test_on_the_emulated_pico(cli, files, uf2):
    result = cli("infer", *files, "--uf2", uf2, "--json").json
    assert (result["outputs"], result["kernels"]) == (EXPECTED, "thumb")

import json
from array import array

from hypothesis import given
from hypothesis import strategies as st
from support.marks import needs_unix

from reachbelt.firmware_py.store import plain_rice, rice
from reachbelt.host_sim.targets import unix
from reachbelt.recordings import synth

ANY_VALUES = st.lists(st.integers(-32768, 32767) | st.integers(-20, 20), max_size=200)


def code(values):
    out, state = bytearray(4 * len(values) + 1), rice.new_state()
    size = plain_rice.encode(array("h", values), 0, len(values), out, state)
    return bytes(out[: size + (state[rice.BIT] > 0)])


@given(ANY_VALUES)
def test_any_values_come_back(values):
    found = array("h", bytes(2 * len(values)))
    plain_rice.decode(code(values) + bytes(3), found, 0, len(values), rice.new_state())
    assert found.tolist() == values


def test_the_code_is_the_documented_one():
    # 3 folds to 6, in 4 bits after a zero; -1000 folds to 1999, in 16 bits after 16 ones.
    bits = 6 << 1 | 0xFFFF << 5 | 1999 << 21
    assert code([3, -1000]) == bits.to_bytes(5, "little")


def test_a_reach_shrinks_to_under_half():
    frames = synth.reach(synth.person(0), "posterolateral", "left").frames
    assert len(code(frames.ravel().tolist())) < frames.nbytes / 2


def test_the_known_answer_tells_a_wrong_coder():
    class Wrong:
        decode = plain_rice.decode

        def encode(values, first, end, out, state):
            plain_rice.encode(values, first, end - 1, out, state)

    assert rice.passes(plain_rice) and not rice.passes(Wrong)


@needs_unix
def test_viper_agrees_with_plain_at_every_size_of_difference():
    runs = [
        [(at * at * 40503 % 65536 - 32768) >> shift for at in range(180)] for shift in range(17)
    ]
    script = f"""
from array import array
from firmware_py.store.rice import choose, new_state
name, CODER = choose()
assert name == "viper"
found = []
for run in {runs}:
    values, out, back = array("h", run), bytearray(730), array("h", range(180))
    size = CODER.encode(values, 0, 180, out, new_state())
    CODER.decode(out, back, 0, 180, new_state())
    found.append([list(out[:size]), list(back)])
print(found)
"""
    for run, (coded, back) in zip(runs, json.loads(unix.UnixTarget().run(script)), strict=True):
        assert back == run and code(run)[:-1] in (bytes(coded), bytes(coded[:-1]))

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.marks import needs_unix

from reachbelt.firmware_py.belt import roster
from reachbelt.host_sim.targets import unix

PLAIN = "number,name,leg_length_cm\n3,Athlète 3,94.5\n12,Twelve,101\n"
PEOPLE = [(3, "Athlète 3", 945), (12, "Twelve", 1010)]
FORMS = {
    "plain": PLAIN,
    "byte-order mark": "\ufeff" + PLAIN,
    "windows": PLAIN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "no last newline": PLAIN.strip(),
    "tabs": PLAIN.replace(",", "\t"),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "title": "Squad list\n\n" + PLAIN + ",,\n",
    "words": PLAIN.replace("number,name,leg_length_cm", "Number, Name ,Leg length (cm)"),
    "typed": PLAIN.replace("3,A", "3.0,A").replace("94.5", "94.5 cm").replace("Twelve", '"Twelve"'),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("roster") / "roster.csv"

    def athletes(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [roster.find(number, str(path)) for number in roster.numbers(str(path))]

    return athletes


@pytest.mark.parametrize("form", FORMS)
def test_every_usual_form_reads_the_same(read, form):
    assert [(a.number, a.name, a.leg_length_mm) for a in read(FORMS[form])] == PEOPLE


@needs_unix
def test_micropython_reads_them_too():
    script = f"""
from firmware_py.belt import roster
for name in {list(FORMS)}:
    for number in roster.numbers(name):
        athlete = roster.find(number, name)
        print(athlete.number, athlete.name, athlete.leg_length_mm)
"""
    printed = unix.UnixTarget().run(script, {name: text.encode() for name, text in FORMS.items()})
    assert printed == "3 Athlète 3 945\n12 Twelve 1010\n" * len(FORMS)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_long_roster_keeps_its_rows_and_line_numbers(read, ending):
    rows = ["number,name", *(f"{number},Athlete {number}" for number in range(1, 150))]
    assert [athlete.number for athlete in read(ending.join(rows))] == list(range(1, 150))
    with pytest.raises(roster.RosterError, match="line 151: number 7 is used twice"):
        read(ending.join([*rows, "7,Again"]))


def test_calibration_is_in_hundredths_of_nrd(read):
    (athlete,) = read("number,leg_length_cm,Anterior belt cm,anterior_tape_cm\n1,100,58.2,61\n")
    assert athlete.calibration == {"anterior": (5820, 6100)}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name\nA\n", "no `number` column"),
        ("number\n1000\n", "from 1 to 999"),
        ("number\n1.5\n", "from 1 to 999"),
        ("number,leg_length_cm\n1,945\n", "40 to 140 centimetres"),
        ("number,leg length (in)\n1,37\n", "unit of leg_length_in"),
        ("number,name,name\n1,A,B\n", "two columns"),
        ("number,name\n1,B, A\n", "more cells"),
        ('number,name\n1,"A\nB"\n', "quote is not closed"),
        ("number,leg_length_cm,anterior_tape_cm\n1,90,60\n", "incomplete"),
        ("number,roster_version\n1,2\n", "upgrade"),
        ("number,name\n1," + "x" * 3000, "too long"),
        (PLAIN.encode("cp1252"), "line 2: not UTF-8"),
    ],
)
def test_what_cannot_be_used_is_named(read, content, cause):
    with pytest.raises(roster.RosterError, match=cause):
        read(content)


@given(st.text(st.sampled_from('0123456789.,;"\t\r\n -aé'), max_size=60))
def test_any_text_gives_valid_athletes_or_a_roster_error(read, text):
    try:
        athletes = read("number,leg_length_cm,name\n" + text)
    except roster.RosterError as error:
        assert error.line >= 2
    else:
        for athlete in athletes:
            assert 1 <= athlete.number <= 999
            assert athlete.leg_length_mm == 0 or 400 <= athlete.leg_length_mm <= 1400

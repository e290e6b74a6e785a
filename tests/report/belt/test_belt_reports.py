import re
import shutil
from dataclasses import replace

import pytest
from support.pages import rows, words
from support.stored_tests import store_test

from reachbelt.deploy.paperwork import paperwork
from reachbelt.firmware_py.scoring import flags
from reachbelt.recordings import synth
from reachbelt.recordings.belt_log import read_logs
from reachbelt.report.belt.comparison import comparisons
from reachbelt.report.belt.pages import FLAGS
from reachbelt.report.belt.results import Results
from reachbelt.report.belt_reports import write_reports

HOSTILE = '=1+1 </style><script>"$x$'


def known(left_anterior=6000, shift=0):
    """Scores that rise by one point a trial, from a base that is easy to add up."""

    def score(reach, trial):
        base = {"anterior": 5000, "posteromedial": 10000, "posterolateral": 9000}[reach.direction]
        if (reach.direction, reach.stance) == ("anterior", "left"):
            base = left_anterior
        return base + 100 * trial + shift

    return score


def results(folder):
    return [Results(log, log.name, paperwork(log)) for log in read_logs(folder)]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pulled")
    store_test(
        folder, name=HOSTILE, leg_length_mm=900, score=known(), flags={1: flags.STUMBLE}, voids=(2,)
    )
    return write_reports(folder)


def test_the_page_gives_the_figures_worked_by_hand(whole):
    text = words(whole.pages[0])
    assert "These figures include flagged reaches: 1." in text
    assert "63.0 56.7 cm 62.0 55.8 cm 53.0 47.7 cm 52.0 46.8 cm +10.0 +9.0 cm" in text
    assert "Composite 86.3 85.3 83.0 82.0 +3.3" in text
    assert "9.0 cm further on the left leg, give or take 1.8 cm Asymmetry Present" in text
    assert "ANT 2 stumble 62.0 57.0–67.0 55.8 63.0" in text
    assert "lay 1.1 points from the final ones on average, and 2.0 at most" in text
    assert "Anterior, left leg, reach 3: voided by the tester" in text
    assert "190.0" not in text
    for phrase in ("0123abcd", "Jerk RMS", "sample entropy", "We flag; we do not diagnose"):
        assert phrase in text
    assert "Synthetic" not in text and "Simulated" not in text


def test_the_tables_agree_with_the_page(whole):
    (test,), reaches = map(rows, whole.csv_files)
    assert (test["left_anterior_best_nrd"], test["right_composite_mean_nrd"]) == ("63.0", "82.0")
    assert (test["asymmetry"], test["voids"], test["flagged"]) == ("present", "1", "1")
    assert len(reaches) == 19
    assert (reaches[1]["flags"], reaches[1]["low"]) == ("stumble", "57.0")
    assert (reaches[2]["void"], reaches[2]["nrd"]) == ("yes", "")
    jerk = sum(float(reaches[index]["jerk_rms_ms3"]) for index in (0, 1, 3)) / 3
    assert f"Jerk RMS m/s³ {jerk:.2f}" in words(whole.pages[0])


def test_a_name_stays_text_and_pages_need_nothing_else(whole):
    for path in whole.csv_files:
        assert rows(path)[0]["subject"] == "'" + HOSTILE
    for path in (whole.pages[0], whole.index):
        page = path.read_text()
        assert HOSTILE in words(path)
        assert "<script" not in page and page.count("</style>") == 1
        assert "//" not in page and "src=" not in page
    assert not re.findall(r'href="[^#]', whole.pages[0].read_text())
    links = re.findall(r'href="([^"]+)"', whole.index.read_text())
    assert len(links) == 3 and all((whole.index.parent / link).is_file() for link in links)


@pytest.mark.parametrize(
    ("left", "reading"), [(5100, "absent"), (5500, "too close to call"), (4300, "present")]
)
def test_asymmetry_has_three_readings(tmp_path, left, reading):
    store_test(tmp_path, score=known(left), trials=1)
    assert results(tmp_path)[0].belt.asymmetry == reading


@pytest.mark.parametrize(
    ("how", "said", "unsaid"),
    [
        ({"stop": 2, "finish": False}, ("unfinished", "provisional", "No reading"), "Present"),
        ({"stop": 2, "leg_length_mm": None}, ("ended early", "70 to 120 cm"), "unfinished"),
        ({"stop": 0, "finish": False}, ("No reach was recorded",), "Composite"),
        ({"stop": 2, "score": None}, ("without scores", "Jerk RMS"), "Composite"),
        ({"stop": 1, "synthetic": True}, ("describe nobody",), "simulated too"),
        (
            {"stop": 1, "flags": {0: flags.SYNTHETIC_MODEL}},
            ("describe nobody", "0 flagged"),
            "None",
        ),
        ({"stop": 2, "asymmetry_margin": None}, ("Too close to call", "not known"), "give or"),
        (
            {"stop": 1, "calibration": {"anterior": (6000, 6350)}},
            ("Anterior: scored 60.0, taped 63.5",),
            "calibration none",
        ),
        ({"stop": 1, "belt": b"SIM1"}, ("Simulated test",), "describe nobody"),
    ],
)
def test_a_page_says_what_kind_of_test_it_is(tmp_path, no_plots, how, said, unsaid):
    store_test(tmp_path, **{"score": known(), "trials": 1} | how)
    text = words(write_reports(tmp_path).pages[0])
    assert [phrase for phrase in said if phrase not in text] == []
    assert unsaid not in text


def test_every_flag_is_explained():
    assert {*FLAGS, "synthetic_model"} == set(flags.names(-1))


def test_a_new_test_is_compared_with_the_same_athletes_earlier_ones(cli, tmp_path):
    well = synth.person(0)
    hurt = replace(well, ability_nrd=well.ability_nrd * 0.7, shakiness=well.shakiness * 2)
    short = {"trials": 2, "stop": 4}
    before = store_test(tmp_path, well, score=known(), **short)
    store_test(tmp_path, well, athlete=4, score=known(), stop=0)
    after = store_test(tmp_path, hurt, take=1, score=known(shift=-900), model="other", **short)
    store_test(tmp_path, well, take=2, score=known(shift=-200), **short)
    run = cli("report", tmp_path, "--json")
    assert run.code == 0
    assert [test["comparison"] for test in run.json["tests"][:2]] == [None, None]
    found = run.json["tests"][3]["comparison"]
    assert (found["earlier"], found["most_like"]) == ([before, after], before)
    assert [change["change_nrd"] for change in found["changes"][:2]] == [-2, 7]
    text = words(tmp_path / run.json["tests"][3]["page"])
    jerks = {before: [], after: [], run.json["tests"][3]["test"]: []}
    for row in rows(tmp_path / "reports" / "reaches.csv"):
        jerks[row["test"]].append(float(row["jerk_rms_ms3"]))
    *olds, now = map(sum, jerks.values())
    changes = [c for c in found["quality_changes"] if c["measure"] == "jerk_rms_ms3"]
    assert [c["change_percent"] for c in changes] == pytest.approx(
        [100 * (now / old - 1) for old in olds], abs=0.1
    )
    assert f"−{100 * (1 - now / olds[1]):.0f} % since test 3" in text
    for phrase in ("most resembles test 1", "Left anterior 60.0 −2.0 +7.0", "different models"):
        assert phrase in text


def test_tests_from_two_belts_are_compared_only_when_asked(cli, no_plots, tmp_path):
    old = store_test(tmp_path / "a", belt=b"a", stop=1)
    store_test(tmp_path / "b", belt=b"b", athlete=9, stop=0)
    new = store_test(tmp_path / "b", belt=b"b", stop=1)
    tests = results(tmp_path)
    assert comparisons(tests) == {}
    assert [test.name for test in comparisons(tests, [old, "2"])[new].earlier] == [old]
    for names, fault in ((["1", "2"], "more than one"), (["7", "2"], "no test"), ([new], "two or")):
        run = cli("report", tmp_path, *(f"--compare={name}" for name in names))
        assert run.code == 2 and fault in run.err


def test_bad_logs_are_named_and_the_rest_still_reported(cli, no_plots, tmp_path):
    store_test(tmp_path, stop=2, trials=1)
    (log,) = tmp_path.rglob("*.rbl")
    data = bytearray(log.read_bytes())
    data[1000] ^= 1
    log.write_bytes(data)
    shutil.copy(log, tmp_path / "copy.rbl")
    (tmp_path / "junk.rbl").write_text("junk")
    run = cli("report", tmp_path, "--out", tmp_path / "out")
    assert run.code == 2 and "junk.rbl" in run.err
    (page,) = (path for path in (tmp_path / "out").glob("*.html") if path.stem != "index")
    assert "reaches lost: 1" in words(page)
    assert "junk.rbl" in words(tmp_path / "out" / "index.html")


def test_a_folder_with_no_test_is_refused(cli, tmp_path):
    for folder in (tmp_path, tmp_path / "absent"):
        run = cli("report", folder)
        assert run.code == 2 and "pull" in run.err
    assert not list(tmp_path.iterdir())

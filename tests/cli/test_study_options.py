from functools import partial

import pytest

from reachbelt.cli.study_options import study_jobs


def test_an_interrupted_study_says_how_to_resume_and_then_what_it_kept(tmp_path, capsys):
    calls = {"fold": partial(abs, -3)}
    with pytest.raises(KeyboardInterrupt), study_jobs(tmp_path, 1) as jobs:
        jobs.run("Working", calls)
        raise KeyboardInterrupt
    assert "run the same command to resume" in capsys.readouterr().err

    with study_jobs(tmp_path, 1) as jobs:
        assert jobs.run("Working", calls) == {"fold": 3}
    assert "1 finished steps were read" in capsys.readouterr().err

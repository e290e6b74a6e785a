"""`reachbelt sim --serve`, as a user leaves it running in a second terminal."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def serving(*arguments):
    """Gives the port that the command prints. Ctrl-C must then end it cleanly."""
    start = "from reachbelt.cli.main import main; main()"
    with subprocess.Popen(
        [sys.executable, "-c", start, *arguments],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            yield re.search(r"/dev/[\w/]+", server.stdout.readline())[0]
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0

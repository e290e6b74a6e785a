import pytest

from reachbelt.deploy.board import CHUNK_BYTES, Board


@pytest.fixture
def copy_directly(monkeypatch):
    """Call it with a served board's folder, and large files go there without the serial port.

    Sending them is most of a flash's time, and has its own tests.
    """
    write = Board.write

    def into(disk):
        def shortcut(board, path, data, advance=int):
            if len(data) <= CHUNK_BYTES:
                return write(board, path, data, advance)
            (disk / path).parent.mkdir(parents=True, exist_ok=True)
            return (disk / path).write_bytes(data)

        monkeypatch.setattr(Board, "write", shortcut)

    return into

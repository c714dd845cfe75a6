import pytest

from multinash_ros.recordings import read_tracks


@pytest.fixture
def read_table(tmp_path):
    def read(text, encoding="utf-8", **units):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return read_tracks(path, **units)

    return read

import pytest

from fractile import FractileError
from fractile.pipeline.files.atomic import replacing, write_files


def test_a_failure_keeps_the_old_file(tmp_path):
    (tmp_path / "a.png").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a.png") as partial:
        partial.write_bytes(b"ne")
        raise KeyboardInterrupt
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"a.png": b"old"}


def test_files_appear_together_or_not_at_all(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(FractileError, match="is a folder"):
        write_files(tmp_path, {"a": b"1", "b": b"2", "c": b"3"})
    assert [file.name for file in tmp_path.iterdir()] == ["b"]

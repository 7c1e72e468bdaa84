import io

import pytest

from intersection_core import InputError
from intersection_core.files import write_files


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_bytes_text_and_streams_are_written_as_they_are(tmp_path):
    stream = io.StringIO(newline="")
    stream.write("ä\r\n")
    write_files({tmp_path / "a": b"\0", tmp_path / "b": "ä\n", tmp_path / "c": stream})
    assert contents(tmp_path) == {"a": b"\0", "b": "ä\n".encode(), "c": "ä\r\n".encode()}


def test_nothing_is_replaced_if_one_file_cannot_be_written(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError, match=r"cannot write .*a/b"):
        write_files({tmp_path / "a": "new", tmp_path / "a" / "b": "new"})
    assert contents(tmp_path) == {"a": b"old"}


def test_an_old_last_file_never_vouches_for_new_ones(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "last").write_text("old")
    with pytest.raises(InputError, match=r"cannot write .*folder"):
        write_files({tmp_path / name: "new" for name in ("first", "folder", "last")})
    assert {file.name for file in tmp_path.iterdir()} == {"first", "folder"}

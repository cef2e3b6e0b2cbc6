import errno
import io
import os
import stat
import sys
import threading

import pytest

from rewrite.formats import text
from rewrite.formats.output import check_writable, write_files
from rewrite.formats.text import read_text
from rules.errors import InputError

SAMPLE = "// café θ\nqreg q[1];\nh q[0];\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_form_gives_the_same_text(tmp_path, encoding, mark, newline):
    (tmp_path / "in").write_bytes((mark + SAMPLE).replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "in") == SAMPLE


def test_a_legacy_code_page_keeps_the_ascii_and_the_lines(tmp_path):
    (tmp_path / "in").write_bytes("// café…\nh q;".encode("cp1252"))
    assert read_text(tmp_path / "in").split("\n")[1:] == ["h q;"]


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAMPLE.encode("utf-16"))))
    assert read_text("-") == SAMPLE


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04\x14\x00", "binary"),
        (bytes(100), "binary"),
        ("h q;".encode("utf-16")[:-1], "cut short"),
        (b"h" * 2000, "larger than the limit"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, monkeypatch, data, cause):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 1000)
    (tmp_path / "in").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "in")


@pytest.mark.parametrize(("name", "cause"), [("absent", "no such file"), (".", "folder"), ("a\0b", "null")])
def test_what_is_not_a_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failure_on_the_second_file_leaves_all_as_it_was(tmp_path, monkeypatch, fault, raised):
    (tmp_path / "old").write_text("before")
    calls = []

    def failing_sync(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise fault

    monkeypatch.setattr(os, "fsync", failing_sync)
    with pytest.raises(raised):
        write_files({tmp_path / "old": "after", tmp_path / "new": "after"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "before"}


def test_links_and_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("before")
    real.chmod(0o640)
    link.symlink_to("real")
    write_files({link: "θ\n"})
    assert link.is_symlink()
    assert (real.read_bytes(), stat.S_IMODE(real.stat().st_mode)) == ("θ\n".encode(), 0o640)


def test_pipes_and_descriptors_are_written_in_place(tmp_path, capfd):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    check_writable(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    write_files({pipe: "piped", "/dev/stdout": "one ", "-": "two"})
    reader.join()
    assert (received, capfd.readouterr().out, pipe.is_fifo()) == (["piped"], "one two", True)


@pytest.mark.parametrize(
    ("name", "cause"), [("absent/out", "does not exist"), (".", "folder"), ("x" * 300, "long")]
)
def test_an_unwritable_place_is_found_early(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name)
    check_writable(tmp_path / "fine")
    assert not list(tmp_path.iterdir())


def test_two_outputs_cannot_share_a_file(tmp_path):
    with pytest.raises(InputError, match="two outputs"):
        write_files({tmp_path / "out": "a", f"{tmp_path}/./out": "b"})
    assert not list(tmp_path.iterdir())

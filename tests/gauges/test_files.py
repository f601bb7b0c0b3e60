"""Files are written all or none, also where Windows refuses to replace an open file."""

import errno
import os
from pathlib import Path

import pytest

from gauges.files import source as files
from gauges.files.source import write_files
from metrology.errors import InputError
from reports.document.language import Translator


@pytest.fixture
def in_excel(monkeypatch):
    """A list of paths. As on Windows, a file in it can be neither renamed nor replaced."""
    open_files, replace = [], os.replace

    def replace_as_windows(source, target):
        if Path(source) in open_files or Path(target) in open_files:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_as_windows)
    monkeypatch.setattr(files, "_RETRY_PAUSES_S", (0, 0))
    return open_files


@pytest.fixture
def outputs(write, tmp_path):
    """Two files that exist, and between them one in a folder that does not."""
    return dict.fromkeys(
        [write("a.pdf", "old a"), tmp_path / "new/b.csv", write("c.xlsx", "old c")], b"new"
    )


OLD = {"a.pdf": "old a", "c.xlsx": "old c"}
NEW = {"a.pdf": "new", "new": None, "b.csv": "new", "c.xlsx": "new"}


def contents(folder):
    return {path.name: path.read_text() if path.is_file() else None for path in folder.rglob("*")}


def test_the_hook_runs_once_before_any_file_is_replaced(outputs, tmp_path):
    seen = []
    write_files(outputs, before_replacing=lambda: seen.append(contents(tmp_path)))
    [before] = seen
    assert OLD.items() <= before.items() and "b.csv" not in before
    assert contents(tmp_path) == NEW


def test_if_the_hook_raises_nothing_is_written_and_its_error_is_kept(outputs, tmp_path):
    def fail():
        raise OSError("the database is lost")

    with pytest.raises(OSError, match="the database is lost"):
        write_files(outputs, before_replacing=fail)
    assert contents(tmp_path) == OLD


@pytest.mark.parametrize("name", OLD)
def test_a_file_open_in_excel_stops_all_files_and_the_hook(outputs, tmp_path, in_excel, name):
    in_excel.append(tmp_path / name)
    with pytest.raises(InputError, match=f"{name}: .*open in another program") as refusal:
        write_files(outputs, before_replacing=lambda: pytest.fail("the hook was called"))
    assert contents(tmp_path) == OLD
    assert "Закрийте" in Translator("uk").say(refusal.value.problems[0])


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_opened_at_the_last_moment_puts_the_others_back(
    outputs, tmp_path, in_excel, monkeypatch, has_links
):
    def no_link(*_):
        raise OSError(errno.EPERM, "This drive has no links")

    if not has_links:
        monkeypatch.setattr(os, "link", no_link)
    with pytest.raises(InputError, match=r"c\.xlsx: .*No file was changed"):
        write_files(outputs, before_replacing=lambda: in_excel.append(tmp_path / "c.xlsx"))
    assert contents(tmp_path) == OLD


def test_a_virus_scanner_that_holds_a_file_for_a_moment_is_waited_for(
    outputs, tmp_path, in_excel, monkeypatch
):
    monkeypatch.setattr(files.time, "sleep", lambda _: in_excel.clear())
    write_files(outputs, before_replacing=lambda: in_excel.append(tmp_path / "c.xlsx"))
    assert contents(tmp_path) == NEW


def test_on_windows_a_read_only_file_stops_all_files(outputs, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_WINDOWS", True)
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name != "c.xlsx")
    with pytest.raises(InputError, match=r"c\.xlsx: .*read-only"):
        write_files(outputs, before_replacing=lambda: pytest.fail("the hook was called"))
    assert contents(tmp_path) == OLD


def test_a_full_disk_is_named_and_changes_nothing(outputs, tmp_path, monkeypatch):
    room = [None, None]

    def fill(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", fill)
    with pytest.raises(InputError, match=r"c\.xlsx: .*No space left"):
        write_files(outputs)
    assert contents(tmp_path) == OLD

"""Reading a file within a size limit, and writing files whole or not at all."""

import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from metrology.errors import InputError
from metrology.lot import Fingerprint
from metrology.message import Message, led_by

MEGABYTE = 1_000_000
PathLike = str | os.PathLike[str]
# A file's bytes, or for a large one a function that writes it to a path.
FileContent = bytes | Callable[[Path], None]
_WINDOWS = os.name == "nt"
_RETRY_PAUSES_S = (0.02, 0.08, 0.2)


@dataclass(frozen=True)
class Source:
    """The bytes of a file or an upload, with the name that messages use for it."""

    name: str
    data: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        """The file's name without its folder and suffix."""
        return Path(self.name).stem

    @property
    def suffix(self) -> str:
        """The suffix in small letters, such as ".csv"."""
        return Path(self.name).suffix.lower()

    def fingerprint(self) -> Fingerprint:
        """Return the name and the SHA-256 hash, by which a report identifies its input."""
        return Fingerprint(Path(self.name).name, hashlib.sha256(self.data).hexdigest())


@contextmanager
def named(source: Source) -> Iterator[None]:
    """Put the file's name before each problem that is raised inside the `with` block."""
    try:
        yield
    except InputError as error:
        raise error.at(source.name) from None


def read_source(path: PathLike, limit_mb: int = 200) -> Source:
    """Read a whole file. Raise InputError if it is missing, empty or over `limit_mb` megabytes."""
    # A name that is not valid Unicode could not be printed or stored.
    name = os.fspath(path).encode("utf-8", "replace").decode()
    limit = limit_mb * MEGABYTE
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size or limit + 1)
    except FileNotFoundError:
        problem = Message("there is no such file. Check the name and folder.")
    except OSError as error:
        problem = Message(
            "cannot be read ({cause}). Check that it is a file, and that no other program has "
            "locked it.",
            cause=error.strerror,
        )
    else:
        if max(size, len(data)) > limit:
            problem = Message("the file is over the limit of {n} MB. Make it smaller.", n=limit_mb)
        elif not data:
            problem = Message("the file is empty. Save or copy it again.")
        else:
            return Source(name, data)
    raise InputError(led_by(name, problem))


def write_files(
    files: Mapping[Path, FileContent], *, before_replacing: Callable[[], None] | None = None
) -> None:
    """Write all the files or none of them. Raise InputError if one cannot be written.

    Each file is first written under a temporary name in its folder. `before_replacing` is called
    when all are written so, and each old file has been found free. If it raises, nothing is
    written. If an old file is locked after that moment, the files already replaced are put back.
    """
    with ExitStack() as cleanup:
        staged = {}
        for path, data in files.items():
            with _writing(path):
                staged[path] = _stage(path, data, cleanup)
        old_copies = {}
        for path in filter(os.path.lexists, files):
            with _writing(path):
                _check_replaceable(path)
                if len(files) > 1:
                    old_copies[path] = _keep_old_file(path, cleanup)
        if before_replacing:
            before_replacing()
        with ExitStack() as undo:
            for path, temporary in staged.items():
                with _writing(path):
                    _replace(temporary, path)
                undo.callback(_put_back, path, old_copies.get(path))
            undo.pop_all()


def check_writable(paths: Iterable[Path]) -> None:
    """Raise the InputError that `write_files` would raise for these paths. Nothing is written."""
    with ExitStack() as cleanup:
        for path in paths:
            with _writing(path):
                _stage(path, b"", cleanup)
                if os.path.lexists(path):
                    _check_replaceable(path)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Turn an error of the operating system into an InputError that names the file."""
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) and os.path.lexists(path):
            problem = Message(
                "cannot be written, because it is open in another program or is read-only. Close "
                "it in Excel or the viewer, or choose another name. No file was changed."
            )
        else:
            problem = Message(
                "cannot be written ({cause}). Check the folder and the free space, or choose "
                "another place. No file was changed.",
                cause=error.strerror,
            )
        raise InputError(led_by(str(path), problem)) from None


def _temporary_name(path: Path, cleanup: ExitStack) -> Path:
    temporary = path.with_name(f".rotorqc-{secrets.token_hex(6)}.tmp")
    cleanup.callback(_try, temporary.unlink)
    return temporary


def _try(action: Callable[[], object]) -> None:
    with suppress(OSError):
        action()


def _stage(path: Path, data: FileContent, cleanup: ExitStack) -> Path:
    if path.is_dir():
        raise InputError(led_by(str(path), Message("is a folder. Give the name of a file.")))
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            cleanup.callback(_try, folder.rmdir)  # This removes it only if it stays empty.
    temporary = _temporary_name(path, cleanup)
    if callable(data):
        data(temporary)
    with temporary.open("ab" if callable(data) else "xb") as file:
        file.write(b"" if callable(data) else data)
        file.flush()
        os.fsync(file.fileno())
    return temporary


def _check_replaceable(path: Path) -> None:
    """Raise PermissionError if Windows would refuse to replace the file. Nothing is changed."""
    if _WINDOWS and not os.access(path, os.W_OK):
        raise PermissionError
    _replace(path, path)  # Windows refuses even this while Excel or a viewer has the file open.


def _keep_old_file(path: Path, cleanup: ExitStack) -> Path:
    copy = _temporary_name(path, cleanup)
    try:
        copy.hardlink_to(path)
    except OSError:  # USB sticks and some network drives have no links.
        shutil.copy2(path, copy, follow_symlinks=False)
    return copy


def _replace(source: Path, target: Path) -> None:
    # A virus scanner holds a new file for a moment, so one refusal is not final.
    for pause_s in _RETRY_PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


def _put_back(path: Path, old_copy: Path | None) -> None:
    try:
        if old_copy:
            _replace(old_copy, path)
        else:
            path.unlink()
    except OSError:
        problem = Message(
            "this file is new, but some of the others could not be written. Close the files in "
            "other programs, and write them all again."
        )
        raise InputError(led_by(str(path), problem)) from None

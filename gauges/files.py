"""Reading a file within a size limit, and writing files whole or not at all."""

import hashlib
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from metrology.errors import InputError
from metrology.lot import Fingerprint

MEGABYTE = 1_000_000
PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Source:
    """The bytes of a file or an upload, under the name that messages call it."""

    name: str
    data: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        return Path(self.name).stem

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def fingerprint(self) -> Fingerprint:
        return Fingerprint(Path(self.name).name, hashlib.sha256(self.data).hexdigest())


@contextmanager
def named(source: Source) -> Iterator[None]:
    """Lead the problems raised within by the file's name."""
    try:
        yield
    except InputError as error:
        raise error.at(source.name) from None


def read_source(path: PathLike, limit_mb: int = 200) -> Source:
    # A name that is not valid Unicode could not be printed or stored.
    name = os.fspath(path).encode("utf-8", "replace").decode()
    limit = limit_mb * MEGABYTE
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(size or limit + 1)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. Check the name and folder.") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Name a file.") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{name}: the file is over the limit of {limit_mb} MB. Make it smaller.")
    if not data:
        raise InputError(f"{name}: the file is empty. Save or copy it again.")
    return Source(name, data)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file beside its place first, so that a full disk replaces none of them."""
    staged: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if path.is_dir():
                raise InputError(f"{path}: is a folder. Give the name of a file.")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".rotorqc-{secrets.token_hex(6)}.tmp")
            with staged[path].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it if another program has it "
            "open, or choose another place."
        ) from None
    finally:
        for temporary in staged.values():
            if temporary.exists():
                temporary.unlink()

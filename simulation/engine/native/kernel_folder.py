"""Keeps compiled code on disk, within a number of bytes. What was used least recently goes first."""

import hashlib
import math
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_BLOCK = 4096  # what a file takes on most disks is a multiple of this
_CHECKSUM_BYTES = 32


@dataclass(frozen=True)
class KernelFolder:
    """What is in `path` gets executed, so nobody else may be able to write there. Several processes can share it."""

    path: Path
    max_bytes: int

    def load(self, name: str) -> bytes | None:
        """None if it is missing or damaged."""
        try:
            content = (self.path / name).read_bytes()
        except OSError:
            return None
        checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(name, data):
            return None
        with suppress(OSError):  # a read-only folder can still be read
            os.utime(self.path / name)
        return data

    def save(self, name: str, data: bytes) -> None:
        _write_at_once(self.path / name, _checksum(name, data) + data)
        self._trim()

    def _trim(self) -> None:
        files = []
        for file in self.path.iterdir():
            with suppress(FileNotFoundError):  # another process is trimming too
                status = file.stat()
                files.append((status.st_mtime_ns, math.ceil(status.st_size / _BLOCK) * _BLOCK, file))
        total = 0
        for _, size, file in sorted(files, reverse=True):
            total += size
            if total > self.max_bytes:
                with suppress(OSError):
                    file.unlink()


def _checksum(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest()


def _write_at_once(path: Path, data: bytes) -> None:
    """No reader ever sees half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, temporary = tempfile.mkstemp(dir=path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(data)
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)

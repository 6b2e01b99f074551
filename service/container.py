"""The limits that Linux's control groups, of either version, set for this process: in a container, a unit or a job."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

_NO_LIMIT = 2**60  # bytes. Version 1 has no word for that, and gives a huge number


@dataclass(frozen=True)
class Container:
    mount: Path = Path("/sys/fs/cgroup")
    membership: Path = Path("/proc/self/cgroup")

    def cpus(self) -> float | None:
        found = [_numbers(group / "cpu.max") for group in self._groups("")]
        found += [
            _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
            for group in self._groups("cpu")
        ]
        return min((pair[0] / pair[1] for pair in found if len(pair) == 2 and pair[0] > 0), default=None)

    def megabytes(self) -> int | None:
        """Of memory. Above `memory.high` a process is all but stopped, so that counts too."""
        files = [group / name for group in self._groups("") for name in ("memory.max", "memory.high")]
        found = [size for file in files for size in _numbers(file)]
        for group in self._groups("memory"):
            found += _numbers(group / "memory.limit_in_bytes")
            # This one includes the groups above, which a container cannot see.
            statistics = dict(line.split(maxsplit=1) for line in _lines(group / "memory.stat"))
            found.append(int(statistics.get("hierarchical_memory_limit", _NO_LIMIT)))
        return min((size // 10**6 for size in found if size < _NO_LIMIT), default=None)

    def _groups(self, controller: str) -> Iterator[Path]:
        """This process's and those above it. Version 2 names no controller. A container sees its own at the top."""
        top = self.mount / controller
        yield top
        for line in _lines(self.membership):
            controllers, _, path = line.partition(":")[2].partition(":")
            if controller in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                yield from (top / group for group in (own, *own.parents))


def _lines(file: Path) -> list[str]:
    with suppress(OSError):  # not this version, or not Linux
        return file.read_text("utf-8", "replace").splitlines()
    return []


def _numbers(file: Path) -> list[int]:
    """None for "max"."""
    with suppress(ValueError):
        return [int(word) for line in _lines(file) for word in line.split()]
    return []

"""Kernels are loaded from the cache directory and executed, so it must be ours alone."""

import atexit
import logging
import os
import shutil
import stat
import sys
import tempfile
from pathlib import Path

_log = logging.getLogger(__name__)


def private_directory(parent: Path) -> Path | None:
    """A directory of this user's within `parent`; else a temporary one; else None. Each fallback is logged."""
    try:
        return _checked(parent)
    except OSError as error:
        _log.warning(
            "The cache directory cannot be used, so each start compiles anew. Set EPINOISE_CACHE_DIR. %s", error
        )
    try:
        return temporary_directory()
    except OSError as error:
        _log.warning("There is no temporary directory either, so nothing is cached. %s", error)
        return None


def temporary_directory(parent: Path | None = None) -> Path:
    """For this process and its forks, until this one ends."""
    temporary, owner = Path(tempfile.mkdtemp(prefix="epinoise-", dir=parent)), os.getpid()
    atexit.register(_remove, temporary, owner)
    return temporary


def _remove(directory: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker that ends must leave it to the others
        shutil.rmtree(directory, ignore_errors=True)


def _checked(parent: Path) -> Path:
    parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if sys.platform == "win32":  # the default lies in the user's own profile
        return parent
    directory = parent.resolve() / f"user-{os.geteuid()}"
    for above in directory.parents:
        # Whoever can write to a directory can swap what is in it, unless it is sticky as /tmp is.
        status = above.stat()
        shared = status.st_mode & stat.S_IWOTH or (status.st_mode & stat.S_IWGRP and status.st_gid != os.getegid())
        if status.st_uid not in (0, os.geteuid()) or (shared and not status.st_mode & stat.S_ISVTX):
            raise PermissionError(f"Another user can write to {above}.")
    directory.mkdir(mode=0o700, exist_ok=True)
    status = directory.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.geteuid() or status.st_mode & 0o022:
        raise PermissionError(f"Another user can write to {directory}.")
    return directory

"""Many runs that share the threads, as the points of a sweep or a map do.

Each point has a step, and perhaps a kernel, of its own. So a batch joins their blocks, and not their lanes.
"""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from .engine import Engine
from .ensemble import Ensemble
from .paths import Paths
from .progress import Progress
from .run import Run

_MOST_BLOCKS = 8  # under way at once, since each holds what it has saved


class _UnderWay(NamedTuple):
    paths: Paths
    advance: ExitStack  # closing it waits for them
    read: Callable[[Ensemble], None]


@contextmanager
def batch(engine: Engine, progress: Progress) -> Iterator[Callable[[Run, Callable[[Ensemble], None]], None]]:
    """Gives a function that adds a run, and what is to read its result. The caller goes on while a thread is free."""
    under_way, room = deque[_UnderWay](), min(engine.threads, _MOST_BLOCKS)

    def finish_the_oldest() -> None:
        paths, advance, read = under_way.popleft()
        advance.close()
        read(paths.ensemble())

    def add(run: Run, read: Callable[[Ensemble], None]) -> None:
        paths, advance = engine.start(run), all_advances.enter_context(ExitStack())
        advance.enter_context(paths.advancing(progress=progress))
        under_way.append(_UnderWay(paths, advance, read))
        # Exact runs fill every thread by themselves, and each must know how many events the others have spent.
        while under_way and (run.is_exact or sum(one.paths.run.blocks for one in under_way) > room):
            finish_the_oldest()

    with ExitStack() as all_advances:
        yield add
        while under_way:
            finish_the_oldest()

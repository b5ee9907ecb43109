"""Working a little ahead on other threads."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_ahead(
    work: Callable[[Item], Result], items: Iterable[Item], threads: int, spare: int = 0
) -> Generator[Result, None, None]:
    """As `map`, with no more than `threads + spare` results begun and not yet taken.

    Unlike `Executor.map` it is lazy, so a caller that stops early wastes little.
    """
    if threads <= 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        begun: deque[Future[Result]] = deque()
        for item in items:
            begun.append(pool.submit(work, item))
            if len(begun) >= threads + spare:
                yield begun.popleft().result()
        for future in begun:
            yield future.result()

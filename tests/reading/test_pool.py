import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from keras_str.reading.runtimes.pool import LONE_CALLS_BEFORE_JOINING, InterpreterPool


def interpreter_of(threads):
    return SimpleNamespace(threads=threads, taken=threading.Lock())


def threads_of_lone_calls(pool, count):
    used = []
    for _ in range(count):
        with pool.borrowed() as interpreter:
            used.append(interpreter.threads)
    return used


@pytest.mark.parametrize(
    ("threads", "count", "first", "later"), [(1, 1, 1, 1), (2, 2, 1, 2), (8, 8, 1, 2), (8, 1, 8, 8)]
)
def test_threads_join_for_a_lone_caller(threads, count, first, later):
    used = threads_of_lone_calls(
        InterpreterPool(interpreter_of, threads, count), LONE_CALLS_BEFORE_JOINING + 3
    )
    assert used == [first] * LONE_CALLS_BEFORE_JOINING + [later] * 3


def test_threads_part_when_calls_overlap_and_join_again_afterwards():
    pool = InterpreterPool(interpreter_of, 2, 2)
    threads_of_lone_calls(pool, LONE_CALLS_BEFORE_JOINING)
    with pool.borrowed() as first, pool.borrowed() as second:
        assert (first.threads, second.threads) == (2, 1)
    used = threads_of_lone_calls(pool, LONE_CALLS_BEFORE_JOINING + 1)
    assert used == [1] * LONE_CALLS_BEFORE_JOINING + [2]


def test_no_lane_serves_two_calls_and_no_more_open_than_can_run():
    opened, together = [], threading.Barrier(3, timeout=60)

    def open_interpreter(threads):
        opened.append(threads)
        return interpreter_of(threads)

    def call(_):
        with pool.borrowed() as interpreter:
            assert interpreter.taken.acquire(blocking=False)
            together.wait()
            interpreter.taken.release()

    pool = InterpreterPool(open_interpreter, 3, 3)
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(call, range(300)))
    assert opened == [1, 1, 1]


def test_an_interpreter_that_fails_to_open_leaves_room_for_the_next_call():
    failures = [MemoryError()]

    def open_interpreter(threads):
        if failures:
            raise failures.pop()
        return interpreter_of(threads)

    pool = InterpreterPool(open_interpreter, 2, 2)
    with pytest.raises(MemoryError), pool.borrowed():
        pass
    assert threads_of_lone_calls(pool, LONE_CALLS_BEFORE_JOINING + 1)[-1] == 2

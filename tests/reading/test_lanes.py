import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from keras_str.reading.runtimes.lanes import LONE_CALLS_BEFORE_JOINING, Lanes


def lane_of(threads):
    return SimpleNamespace(threads=threads, taken=threading.Lock())


def threads_of_lone_calls(lanes, count):
    used = []
    for _ in range(count):
        with lanes.borrowed() as lane:
            used.append(lane.threads)
    return used


@pytest.mark.parametrize(
    ("threads", "count", "first", "later"), [(1, 1, 1, 1), (2, 2, 1, 2), (8, 8, 1, 2), (8, 1, 8, 8)]
)
def test_threads_join_for_a_lone_caller(threads, count, first, later):
    used = threads_of_lone_calls(Lanes(lane_of, threads, count), LONE_CALLS_BEFORE_JOINING + 3)
    assert used == [first] * LONE_CALLS_BEFORE_JOINING + [later] * 3


def test_threads_part_when_calls_overlap_and_join_again_afterwards():
    lanes = Lanes(lane_of, 2, 2)
    threads_of_lone_calls(lanes, LONE_CALLS_BEFORE_JOINING)
    with lanes.borrowed() as first, lanes.borrowed() as second:
        assert (first.threads, second.threads) == (2, 1)
    used = threads_of_lone_calls(lanes, LONE_CALLS_BEFORE_JOINING + 1)
    assert used == [1] * LONE_CALLS_BEFORE_JOINING + [2]


def test_no_lane_serves_two_calls_and_no_more_open_than_can_run():
    opened, together = [], threading.Barrier(3, timeout=60)

    def open_lane(threads):
        opened.append(threads)
        return lane_of(threads)

    def call(_):
        with lanes.borrowed() as lane:
            assert lane.taken.acquire(blocking=False)
            together.wait()
            lane.taken.release()

    lanes = Lanes(open_lane, 3, 3)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(call, range(300)))
    assert opened == [1, 1, 1]


def test_a_lane_that_fails_to_open_leaves_room_for_the_next_call():
    failures = [MemoryError()]

    def open_lane(threads):
        if failures:
            raise failures.pop()
        return lane_of(threads)

    lanes = Lanes(open_lane, 2, 2)
    with pytest.raises(MemoryError), lanes.borrowed():
        pass
    assert threads_of_lone_calls(lanes, LONE_CALLS_BEFORE_JOINING + 1)[-1] == 2

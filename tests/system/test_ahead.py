import threading
from contextlib import closing
from itertools import count, islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keras_str.system.ahead import map_ahead


@given(st.lists(st.integers(), max_size=12), st.integers(1, 4), st.integers(0, 3))
def test_results_are_those_of_map(items, threads, spare):
    assert list(map_ahead(str, items, threads, spare)) == list(map(str, items))


def test_jobs_overlap():
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(map_ahead(lambda _: meeting.wait(), "ab", 2)) == [0, 1]


def test_stopping_early_wastes_no_more_than_the_other_threads_had():
    begun = []
    with closing(map_ahead(begun.append, count(), 3)) as results:
        list(islice(results, 5))
    assert sorted(begun) == list(range(7))


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(map_ahead(lambda n: 1 / n, [1, 0, 2], 2))

import threading
from concurrent.futures import ThreadPoolExecutor

from invmodels.core.lazy import lazy


class Work:
    def __init__(self, job):
        self.job = job

    @lazy
    def answer(self):
        return self.job()


def test_it_is_worked_out_once():
    work = Work(iter([1, 2]).__next__)
    assert [work.answer, work.answer] == [1, 1]


def test_one_object_does_not_wait_for_another():
    both_at_work = threading.Barrier(2, timeout=30)
    with ThreadPoolExecutor(2) as pool:
        arrivals = pool.map(lambda _: Work(both_at_work.wait).answer, range(2))
    assert sorted(arrivals) == [0, 1]

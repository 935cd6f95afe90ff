import itertools
import multiprocessing
import os
import pickle
import socket
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._parallel import dispatch, remote
from ferrospin._parallel.jobs import split
from ferrospin._parallel.kernels import Progress
from ferrospin._parallel.run import run_parts
from support.averages import by_chains
from support.children import START_METHODS
from support.clusters import local_dask
from support.commands import runner
from support.jobs import Probe, wait_until

MODEL = fs.Ising(fs.lattice((6, 6)), temperature=2.3, field=0.01)
TORUS = fs.lattice((4, 4, 4))
ESTIMATORS = {
    "estimate": lambda **how: fs.estimate(MODEL, 500, **how)["specific_heat"],
    "marginals": lambda **how: by_chains(fs.marginals)(MODEL, 500, **how),
    "correlations": lambda **how: by_chains(fs.correlations)(MODEL, 500, **how),
    "log_partition": lambda **how: fs.log_partition(fs.Ising(TORUS, coupling=0.1), 0.5, **how),
    "reliability": lambda **how: fs.reliability(TORUS, 0.4, 0.1, **how),
    "small reliability": lambda **how: fs.reliability(TORUS, 0.8, 0.5, **how),
    "unreliability": lambda **how: fs.unreliability(TORUS, 0.01, 0.3, **how),
}


def processes(method, count=2):
    return ProcessPoolExecutor(count, multiprocessing.get_context(method))


@pytest.fixture(scope="module")
def dask():
    pytest.importorskip("distributed")
    with local_dask(2) as client:
        yield client


@pytest.fixture(scope="module", params=["threads", *START_METHODS, "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("dask")
    else:
        with ThreadPoolExecutor(2) if request.param == "threads" else processes(request.param) as pool:
            yield pool


class Tally(Progress):
    def __init__(self, interrupt_when=bool):
        self.units, self._interrupt_when = 0, interrupt_when

    def advance(self, units):
        self.units += units
        if self._interrupt_when():
            raise KeyboardInterrupt


def singles():
    return (range(k, k + 1) for k in itertools.count())


def test_samples_equal_the_local_ones(executor):
    options = {"rng": 1, "bonds": True, "start": 7, "eps": 0}
    local, found = fs.sample(MODEL, 50, **options), fs.sample(MODEL, 50, workers=executor, **options)
    np.testing.assert_array_equal(found.spins, local.spins, strict=True)
    np.testing.assert_array_equal(found.bonds, local.bonds, strict=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ESTIMATORS)
def test_estimates_equal_the_local_ones(executor, name):
    local, found = ESTIMATORS[name](rng=3), ESTIMATORS[name](rng=3, workers=executor)
    assert not local.exact
    for number in ("value", "low", "high", "stderr"):
        np.testing.assert_array_equal(getattr(found, number), getattr(local, number))


def test_an_error_of_the_package_arrives_as_itself(executor):
    with pytest.raises(fs.NotCoalescedError, match="sample 0 "):
        fs.sample(MODEL, 20, rng=1, eps=0, max_sweeps=1, workers=executor)


def test_results_come_in_order_and_all_units_are_counted(executor, tmp_path):
    tally = Tally()
    results = list(run_parts(Probe(tmp_path), split(5, 62, 3), executor, tally))
    assert [part for part, *_ in results] == list(split(5, 62, 3))
    assert tally.units == 62
    assert list(run_parts(Probe(tmp_path), [], executor)) == []


def test_endless_parts_run_a_bounded_way_ahead_and_unreached_errors_are_dropped(executor, tmp_path):
    parts = singles()
    with closing(run_parts(Probe(tmp_path, fail_at=5), parts, executor)) as results:
        assert [part.start for part, *_ in itertools.islice(results, 5)] == [0, 1, 2, 3, 4]
    assert next(parts).start <= 5 + 8


def test_an_error_comes_in_its_turn_and_leaves_the_executor_usable(executor, tmp_path):
    results = run_parts(Probe(tmp_path, fail_at=2), singles(), executor)
    assert [next(results)[0].start for _ in range(2)] == [0, 1]
    with pytest.raises(ArithmeticError, match="part 2"):
        next(results)
    assert executor.submit(abs, -1).result() == 1


def test_each_worker_unpacks_the_job_once(executor, tmp_path):
    job = Probe(tmp_path, pause=0.01)
    workers = {str(pid) for _, pid, _ in run_parts(job, split(0, 30, 1), executor)}
    assert sorted(job.marks("unpacked")) == sorted(workers - {str(os.getpid())})


def test_workers_keep_few_jobs(executor, tmp_path):
    for ballast in range(remote._JOBS_KEPT * 2 + 1):
        ((_, _, kept),) = run_parts(Probe(tmp_path, ballast=ballast), [range(1)], executor)
        assert kept <= remote._JOBS_KEPT


class Lanes(Executor):
    """Plays three workers in turn, in this process. It runs only the first ``budget`` tasks."""

    _max_workers = 3

    def __init__(self, monkeypatch, budget=10**9):
        self.patch, self.budget, self.sent, self.futures = monkeypatch, budget, [], []
        self.caches, self.lane = [{}, {}, {}], 0

    def submit(self, function, *arguments):
        self.sent.append(len(pickle.dumps((function, arguments))))
        self.futures.append(Future())
        if len(self.futures) <= self.budget:
            self.lane = (self.lane + 1) % 3
            self.patch.setattr(remote, "_jobs", self.caches[self.lane])
            self.patch.setattr(remote, "_HOST", f"lane {self.lane}")
            self.futures[-1].set_result(function(*arguments))
        return self.futures[-1]


def test_the_job_is_sent_once_per_worker_and_not_again_in_a_later_call(tmp_path, monkeypatch):
    lanes = Lanes(monkeypatch)
    for _ in range(2):
        assert len(list(run_parts(Probe(tmp_path, ballast=10**5), split(0, 100, 1), lanes))) == 100
    assert sum(size > 1000 for size in lanes.sent) == 3


def test_ctrl_c_cancels_what_is_pending(tmp_path, monkeypatch):
    lanes = Lanes(monkeypatch, budget=40)
    with pytest.raises(KeyboardInterrupt):
        list(run_parts(Probe(tmp_path), singles(), lanes, Tally(lambda: len(lanes.futures) > 44)))
    assert len(lanes.futures) > 44
    assert all(future.cancelled() for future in lanes.futures[40:])


@pytest.mark.parametrize("kind", ["threads", "dask"])
def test_closing_stops_parts_that_are_running(kind, request, tmp_path):
    job = Probe(tmp_path, endless_from=1)
    with ThreadPoolExecutor(2) as pool:
        results = run_parts(job, split(0, 2, 1), pool if kind == "threads" else request.getfixturevalue(kind))
        with closing(results):
            next(results)
            wait_until(lambda: len(job.marks("begun")) == 2)
        wait_until(lambda: len(job.marks("ended")) == 2)


def test_work_that_cannot_be_pickled_is_explained(monkeypatch):
    with pytest.raises(TypeError, match="top level of a module"):
        list(run_parts(lambda part: part, [range(1)], Lanes(monkeypatch)))


def test_a_worker_with_another_version_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "__version__", "0.0.1")
    with pytest.raises(RuntimeError, match=r"the caller has 0\.0\.1"):
        list(run_parts(Probe(tmp_path), [range(1)], Lanes(monkeypatch)))


def test_a_broken_process_pool_is_an_error_and_not_a_hang(tmp_path):
    with processes("spawn", 1) as pool, pytest.raises(BrokenExecutor):
        list(run_parts(Probe(tmp_path, die_at=3), singles(), pool))


def test_the_command_line_runs_on_a_scheduler(dask, capsys):
    cli, line = runner(capsys), "sample lattice:6x6 --temperature 2.3 -n 50 --seed 1"
    before = dask.cluster.scheduler.n_tasks
    assert cli(line, "--scheduler", dask.scheduler.address).out == cli(line).out != ""
    assert dask.cluster.scheduler.n_tasks > before + 10


def test_a_scheduler_that_does_not_answer_is_one_line(capsys):
    config = pytest.importorskip("dask.config")
    with socket.socket() as deaf, config.set({"distributed.comm.timeouts.connect": "0.1s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = runner(capsys)("sample lattice:4 --coupling 1 --scheduler", address)
    assert f"no Dask scheduler answers at '{address}'" in outcome.refusal()


def test_dask_takes_a_lambda_as_an_observable(dask):
    local, found = (
        fs.estimate(MODEL, 100, rng=1, observables={"first": lambda spins: spins[..., 0]}, workers=workers)[
            "first"
        ]
        for workers in (1, dask)
    )
    assert found.value == local.value


def test_dask_spreads_a_large_job_over_its_workers_and_forgets_it(dask, tmp_path, recwarn):
    job = Probe(tmp_path, pause=0.03, ballast=11 * 10**6)
    with closing(run_parts(job, split(0, 1000, 1), dask)) as results:
        first = next(results)[1]
        assert any(pid != first for _, pid, _ in results)
    assert not [warning for warning in recwarn if "large graph" in str(warning.message)]
    wait_until(lambda: not dask.cluster.scheduler.tasks)


def test_dask_gives_the_same_samples_when_a_worker_is_killed(dask, monkeypatch):
    address, victim = min(dask.run(os.getpid).items())
    advances = itertools.count()

    def advance(_, units):
        if units and next(advances) == 1:
            os.kill(victim, 9)

    local = fs.sample(MODEL, 2000, rng=2, eps=0)
    monkeypatch.setattr(Progress, "advance", advance)
    np.testing.assert_array_equal(fs.sample(MODEL, 2000, rng=2, eps=0, workers=dask), local)
    assert next(advances) > 10
    wait_until(lambda: len(dask.nthreads().keys() - {address}) == 2)
    assert victim not in dask.run(os.getpid).values()


def test_dask_repeats_the_part_in_which_a_worker_died(dask, tmp_path):
    job = Probe(tmp_path, die_at=4)
    assert [part.start for part, *_ in run_parts(job, split(0, 20, 1), dask)] == list(range(20))
    assert len(job.marks("died")) == 1


def test_the_class_of_an_executor_is_not_one():
    with pytest.raises(TypeError, match="class ThreadPoolExecutor"):
        fs.sample(fs.Ising([(0, 1)], coupling=1), 2, workers=ThreadPoolExecutor)

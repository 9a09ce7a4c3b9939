"""Real processes, some of them killed. A batch must always end with the same files."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import pytest

from deed.model.control import Progress
from deed.model.errors import DeedError
from deed.studies import local
from deed.studies.batch import batch
from tests.studies.fleets import contents, small, small_data, unit, write
from tests.systems import ROOT

CASES = 12


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


class When(Progress):
    """Acts once, when so many cases have ended."""

    def __init__(self, ended, action):
        self.ended, self.action = ended, action

    def stage(self, name, share_done):
        if self.action and self.ended <= share_done * CASES < CASES:
            self.action()
            self.action = None


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, ripple = tmp_path_factory.mktemp("study"), {"valve_point": {"amplitude": 40, "frequency": 0.08}}
    write(folder / "base.yaml", small_data([150], units=[unit("coal", 10, **ripple), unit("gas", 11, **ripple)]))
    vary = {"load_scale": [1 + step / 10 for step in range(CASES)]}
    return write(folder / "study.yaml", {"scenario": "base.yaml", "objective": "cost", "vary": vary})


@pytest.fixture(scope="module")
def expected(study):
    assert not batch(study, study.parent / "out", workers=1).failed
    return contents(study.parent / "out")


@pytest.fixture
def start(tmp_path):
    """Start a Python module in a folder of its own. It is ended with the test."""
    with ExitStack() as stack:

        def module(name, *arguments):
            (tmp_path / name).mkdir()
            log = stack.enter_context((tmp_path / name / "log").open("wb"))
            command, env = [sys.executable, "-m", *map(str, arguments)], os.environ | {"PYTHONPATH": str(ROOT)}
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name, env=env, stderr=log))
            stack.callback(process.kill)
            return process

        yield module


def local_workers(parent):
    found = []
    for child in psutil.Process(parent).children():
        with suppress(psutil.Error):
            found += [child] * ("deed.studies.worker" in child.cmdline())
    return found


def test_a_case_whose_worker_keeps_dying_fails(monkeypatch, tmp_path):
    def dying():
        command = [sys.executable, "-c", "import os, sys; sys.stdin.buffer.read(1); os._exit(9)"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    monkeypatch.setattr(local, "_start", dying)
    done = batch({"a": small(), "b": small()}, tmp_path, workers=1)
    assert [case.failure.startswith("Its worker died twice") for case in done.cases] == [True, True]


def test_without_dask_a_scheduler_names_the_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(DeedError, match=r"deed-dispatch\[cluster\]"):
        batch({"a": small()}, tmp_path, scheduler="tcp://127.0.0.1:0")


def test_local_workers_have_one_thread_and_no_port_and_a_killed_one_is_replaced(study, expected, tmp_path):
    def inspect_and_kill():
        workers = local_workers(os.getpid())
        assert len(workers) == 2
        for worker in workers:
            assert worker.environ()["OPENBLAS_NUM_THREADS"] == "1" and worker.net_connections() == []
        workers[0].kill()

    trigger = When(3, inspect_and_kill)
    assert not batch(study, tmp_path / "out", workers=2, progress=trigger).failed
    assert trigger.action is None and contents(tmp_path / "out") == expected
    assert local_workers(os.getpid()) == []


def test_a_killed_batch_loses_no_finished_case_and_leaves_no_worker(study, expected, tmp_path, start):
    out = tmp_path / "out"
    process = start("batch", "deed", "batch", study, "--out", out, "--workers", 1)
    (worker,) = wait_for(lambda: local_workers(process.pid))
    wait_for(lambda: len(list(out.glob("*/case.json"))) >= 2)
    process.kill()
    process.wait()
    wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    finished = {record: record.stat().st_mtime_ns for record in out.glob("*/case.json")}
    assert len(finished) < CASES
    assert all(content == expected[name] for name, content in contents(out).items() if "/." not in name)
    assert batch(study, out, workers=1).skipped == len(finished)
    assert {record: record.stat().st_mtime_ns for record in finished} == finished
    assert contents(out) == expected


def test_a_cluster_gives_the_same_files_even_when_a_worker_is_killed(study, expected, tmp_path, start):
    contact = tmp_path / "scheduler.json"
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = start("scheduler", "dask", "scheduler", "--port", 0, *loopback, "--scheduler-file", contact)
    address = json.loads(wait_for(lambda: contact.exists() and contact.read_text()))["address"]
    workers = [start(name, "dask", "worker", address, "--nthreads", 1, "--no-nanny", *loopback) for name in "ab"]
    for name in "ab":
        wait_for(lambda name=name: b"Registered to" in (tmp_path / name / "log").read_bytes())

    sockets = [socket for each in (scheduler, *workers) for socket in psutil.Process(each.pid).net_connections()]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}

    assert not batch(study, tmp_path / "whole/out", scheduler=address).failed
    assert contents(tmp_path / "whole/out") == expected

    def kill_a_worker():
        assert psutil.CONN_LISTEN not in [socket.status for socket in psutil.Process().net_connections()]
        workers[0].kill()

    assert not batch(study, tmp_path / "killed/out", scheduler=address, progress=When(3, kill_a_worker)).failed
    assert workers[0].poll() is not None and contents(tmp_path / "killed/out") == expected
    assert list(contents(tmp_path / "b")) == ["log"]

    with pytest.raises(DeedError, match="dropped the batch"):
        batch(study, tmp_path / "lost/out", scheduler=address, progress=When(3, scheduler.kill))
    assert len(list(tmp_path.glob("lost/out/*/case.json"))) >= 3

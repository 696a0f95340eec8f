"""A real dask scheduler with two workers, on loopback."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import paramtune
from paramtune.tuning.search.evaluator import Load

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and process, and the workers' processes."""
    contact, dask = tmp_path / "scheduler.json", Path(sys.executable).with_name("dask")
    shared = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    shared += "--scheduler-file", contact
    worker = dask, "worker", *shared, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path
    commands = (dask, "scheduler", *shared, "--port", "0"), worker, worker
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for command in commands]
    try:
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_result(families, cluster):
    address, _, workers = cluster
    local = paramtune.study(families, trials=128, name="s", storage="local.journal")

    def kill_a_worker(done, total):
        if done == 64:
            workers[0].kill()

    remote = paramtune.study(
        families, trials=128, name="s", scheduler=address, progress=kill_a_worker
    )
    assert workers[0].poll() is not None
    assert remote.trials.equals(local.trials)
    assert remote.held_out == local.held_out
    assert address not in Path("paramtune.journal").read_text()


def test_the_pairs_are_sent_once_and_a_lost_cluster_is_a_clear_error(
    families, cluster, monkeypatch
):
    address, scheduler, _ = cluster
    sent = []
    monkeypatch.setattr(Load, "__getstate__", lambda load: sent.append(1) or vars(load), False)
    sent_by = {}

    def end_the_cluster(done, total):
        sent_by[done] = len(sent)
        if done == 96:
            scheduler.kill()

    with pytest.raises(OSError, match="finished batches are stored"):
        paramtune.study(families, name="s", scheduler=address, progress=end_the_cluster)
    assert 0 < sent_by[32] == sent_by[96]
    assert len(paramtune.load_study("s").trials) == 96


def test_an_unreachable_scheduler_is_a_clear_error(families, cli):
    with socket.socket() as deaf:  # ours, bound and not listening
        deaf.bind(("127.0.0.1", 0))
        ran = cli("study", families, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert ran.status == 2
    assert "cannot reach the dask scheduler" in ran.err

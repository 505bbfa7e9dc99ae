"""A job array on a real one-node Slurm, which lives in a network namespace of its own."""
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from conftest import BINARY, run

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.2)
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.2 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


@pytest.fixture
def cluster():
    if os.geteuid() != 0:
        pytest.skip("Slurm's daemons need root")
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=socket.gethostname().split(".")[0], folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    environment = os.environ | {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
    holder = subprocess.Popen(
        ["unshare", "-n", "sh", "-ec", "ip link set lo up; ip addr add 127.0.0.2/8 dev lo; echo; exec cat"],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    enter, daemons = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"], [holder]

    def inside(*args):
        return run(*enter[1:], *args, binary=enter[0], env=environment).stdout

    try:
        assert holder.stdout.readline() == b"\n", "cannot make a network namespace"
        munge = [f"--socket={folder}/munge.socket", *(f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))]
        for command in ["munged", "--foreground", "--force", *munge], ["slurmctld", "-D"], ["slurmd", "-D"]:
            daemons.append(subprocess.Popen(enter + command, env=environment))
            wait_until((folder / "munge.socket").exists)
        wait_until(lambda: b"idle" in subprocess.run(enter + ["sinfo", "-h"], env=environment, capture_output=True).stdout)
        yield inside
    finally:
        subprocess.run(enter + ["scancel", "--name=hsiclean"], env=environment, timeout=60)
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(folder)


def test_a_cancelled_task_is_finished_by_submitting_again(cluster, demo):
    source, out = Path("in '$(touch hacked)' \"`id`\""), Path("out %j\n#SBATCH --bad")
    source.mkdir()
    for name in "a b.tif", "c;d.tif", "e.tif", "f.tif":
        shutil.copy(demo / "noisy.tif", source / name)
    flags = ["--method", "srlrtr", "--iterations", "150", "--tolerance", "0", "--bands", "1-30"]

    def status():
        counts = json.loads(run("status", out, "--json").stdout)
        return counts["done"], counts["failed"], counts["left"]

    def submit():
        return re.search(r"job (\d+)", cluster(BINARY, "batch", source, out, *flags, "--slurm", "2", "--sbatch=--time=7"))[1]

    job = submit()
    assert "TimeLimit=00:07:00" in cluster("scontrol", "show", "job", job)
    wait_until((out / ".a b.tif.hsiclean-tmp" / "child").exists)
    cluster("scancel", f"{job}_0")
    wait_until(lambda: not cluster("squeue", "-h"))
    assert status() == (2, 0, 2)
    finished = (out / "f.tif").stat().st_mtime_ns

    submit()
    wait_until(lambda: not cluster("squeue", "-h"))
    assert status() == (4, 0, 0)
    assert (out / "f.tif").stat().st_mtime_ns == finished
    run("denoise", source / "a b.tif", "direct.tif", *flags)
    assert (out / "a b.tif").read_bytes() == Path("direct.tif").read_bytes()
    assert not list(out.glob(".*-tmp")) and not Path("hacked").exists()
    assert len(list((out / ".hsiclean").glob("slurm-*.log"))) == 4

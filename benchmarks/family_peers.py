"""Other multiple aligners, as their manuals recommend them, on one core each."""

import hashlib
import json
import resource
import subprocess
import tempfile
import time
from pathlib import Path

COMMANDS = {
    "MUSCLE 5": "muscle -align in.fa -output /dev/stdout -threads 1",
    "MAFFT L-INS-i": "mafft --localpair --maxiterate 1000 --anysymbol --quiet in.fa",
    "MAFFT": "mafft --anysymbol --quiet in.fa",
    "Kalign": "kalign -i in.fa -o out.fa -n 1",
    "Clustal Omega": "clustalo -i in.fa --threads 1",
}
PEERS = (*COMMANDS, "FAMSA")


def cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(align, sequences):
    start = cpu_seconds()
    return align(sequences), cpu_seconds() - start


def run_peer(peer, sequences, cache=None):
    """The rows in input order, and the CPU seconds. `cache` is a folder that keeps both."""
    key = hashlib.sha256(json.dumps([peer, COMMANDS.get(peer), sequences]).encode()).hexdigest()
    if cache and (cache / key).exists():
        return json.loads((cache / key).read_text())
    result = timed(_famsa if peer == "FAMSA" else lambda given: _command(peer, given), sequences)
    if cache:
        cache.mkdir(parents=True, exist_ok=True)
        (cache / key).write_text(json.dumps(result))
    return result


def _command(peer, sequences):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.fa").write_text("".join(f">{n}\n{s}\n" for n, s in enumerate(sequences)))
        quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        text = subprocess.check_output(COMMANDS[peer].split(), cwd=folder, text=True, **quiet)
        if (written := Path(folder, "out.fa")).exists():
            text = written.read_text()
    records = (record.split() for record in text.split(">")[1:])
    rows = {int(name): "".join(lines).upper() for name, *lines in records}
    return [rows[number] for number in range(len(sequences))]


def _famsa(sequences):
    import pyfamsa

    named = [pyfamsa.Sequence(b"%d" % n, s.encode()) for n, s in enumerate(sequences)]
    rows = {int(row.id): row.sequence.decode() for row in pyfamsa.Aligner(threads=1).align(named)}
    return [rows[number] for number in range(len(sequences))]

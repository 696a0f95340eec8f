"""Rewrite a damaged journal from the lines that can still be read.

Optuna numbers studies and trials by counting the lines that create them. So merely dropping such a
line would hand every later study's lines to another.
"""

import re
import shutil
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from optuna.study import StudyDirection

from paramtune.errors import InputError
from paramtune.formats.output import replacing
from paramtune.phrases import listed
from paramtune.tuning.storage.base import lock_folder
from paramtune.tuning.storage.journal_file import LINE_START, WORKER, Operation, decoded, encoded
from paramtune.tuning.storage.trial_log import RECORD

Log = dict[str, Any]

_BEFORE_AN_OPERATION = re.compile(b"(?=%s)" % re.escape(LINE_START))


def repair_journal(path: Path) -> list[str]:
    """What was done, in sentences. Nothing is, if the journal is sound."""
    locks = lock_folder(path)
    with ExitStack() as stack:
        try:
            for lock in {locks / "append", *locks.glob("*")}:
                stack.enter_context(FileLock(lock, timeout=0))
        except Timeout:
            raise InputError("a study is running here; wait, or stop it first", path) from None
        copy = _Copy()
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                copy.read(line, number)
        if not (notes := copy.finish()):
            return []
        names = (path.with_name(f"{path.name}.damaged-{number}") for number in count(1))
        original = shutil.copy(path, next(name for name in names if not name.exists()))
        with replacing(path.resolve()) as scratch:
            scratch.write_bytes(b"".join(map(encoded, copy.logs)))
            shutil.copymode(path, scratch)
    return [*notes, f"The original is kept as {original}."]


class _Copy:
    """The sound operations, with the lost ones that their numbers depend on."""

    def __init__(self) -> None:
        self.logs: list[Log] = []
        self._damaged: list[int] = []
        self._notes: list[str] = []
        self._alive: dict[int, str] = {}
        self._studies = self._trials_before_damage = 0
        # Studies created after damage, until a line's number tells how many were lost before them.
        self._waiting: list[Log] | None = None
        self._trials: list[int | None] = []  # the new number of each, unless it is lost
        self._kept_trials = count()
        self._ours: set[int] = set()
        self._recorded: set[int] = set()

    def read(self, line: bytes, number: int) -> None:
        logs = [decoded(line)]
        if not logs[0]:
            self._damaged.append(number)
            self._waiting, self._trials_before_damage = self._waiting or [], len(self._trials)
            logs = [*map(decoded, _BEFORE_AN_OPERATION.split(line))]  # a line break may be lost
        for log in filter(None, logs):
            is_ours = log["worker_id"] == WORKER
            if log["op_code"] == Operation.CREATE_STUDY and self._waiting is not None:
                if is_ours or log["study_name"] not in self._alive.values():
                    self._waiting.append(log)
                continue
            if log.get("study_id", -1) >= self._studies and (is_ours or self._damaged):
                self._create_studies(log["study_id"] + 1)
            self._add(log)

    def finish(self) -> list[str]:
        self._create_studies(0)
        for study in sorted(self._ours & self._alive.keys() - self._recorded):
            self._notes.append(f"Deleted {self._alive[study]}, whose settings are lost.")
            self._write(Operation.DELETE_STUDY, study_id=study)
        dropped = f"Dropped what cannot be read, in line {listed(self._damaged, 10)}."
        return [dropped, *self._notes] if self._damaged else self._notes

    def _create_studies(self, total: int) -> None:
        waiting, self._waiting = self._waiting or [], None
        while self._studies + len(waiting) < total:
            name = f"recovered-{self._studies}"
            self._notes.append(f"A study that lost its name is now {name}.")
            directions = [StudyDirection.MAXIMIZE]
            self._write(Operation.CREATE_STUDY, study_name=name, directions=directions)
        for log in waiting:
            self._add(log)

    def _add(self, log: Log) -> None:
        code, is_ours = log["op_code"], log["worker_id"] == WORKER
        if "trial_id" in log:
            at, missing = self._trials_before_damage, log["trial_id"] + 1 - len(self._trials)
            self._trials[at:at] = [None] * missing
            if (trial := self._trials[log["trial_id"]]) is None:
                return
            log = log | {"trial_id": trial}
        elif code == Operation.CREATE_STUDY:
            namesakes = [k for k, name in self._alive.items() if name == log["study_name"]]
            if namesakes and is_ours:  # we create none that exists, so its deletion is lost
                self._write(Operation.DELETE_STUDY, study_id=namesakes.pop())
            if not namesakes:
                self._alive[self._studies] = log["study_name"]
                self._studies += 1
        elif code == Operation.DELETE_STUDY:
            self._alive.pop(log["study_id"], None)
        elif code == Operation.SET_ATTRIBUTE and RECORD in log["user_attr"]:
            self._recorded.add(log["study_id"])
        elif code == Operation.CREATE_TRIAL and log["study_id"] in self._alive:
            self._trials.append(next(self._kept_trials))
            if is_ours:
                self._ours.add(log["study_id"])
        self.logs.append(log)

    def _write(self, code: int, **fields: Any) -> None:
        self._add({"op_code": code, "worker_id": WORKER, **fields})

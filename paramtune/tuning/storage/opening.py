"""Where studies are kept: a journal file or a database, with one writer to a study."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path

import optuna
from filelock import FileLock, Timeout
from optuna.trial import FrozenTrial

from paramtune.errors import InputError
from paramtune.tuning.storage.journal import Journal

DEFAULT_STORAGE = "paramtune.journal"
Location = str | os.PathLike[str] | None

_SQLITE_SUFFIXES = (".db", ".sqlite", ".sqlite3")


class Storage:
    """An Optuna storage. `shown` is its location, fit to print."""

    optuna: optuna.storages.BaseStorage
    shown: str
    _locks: Path

    def add_trials(self, study_id: int, trials: list[FrozenTrial]) -> None:
        for trial in trials:
            self.optuna.create_new_trial(study_id, trial)

    @contextmanager
    def writing(self, name: str) -> Iterator[None]:
        """Be the only writer of the study `name`."""
        with self._lock(name) as granted:
            if not granted:
                raise InputError(
                    f"another process is running the study {name!r}; wait, or use another name",
                    self.shown,
                )
            yield

    @contextmanager
    def _lock(self, name: str) -> Iterator[bool]:
        digest = hashlib.sha256(name.encode()).hexdigest()[:16]
        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(self._locks / digest, timeout=0))
                granted = True
            except Timeout:
                granted = False
            yield granted


class _JournalStorage(Storage):
    def __init__(self, path: Path) -> None:
        self.shown, self._locks = str(path), _lock_folder(path)
        self._journal = Journal(path, self._locks / "append")
        self.optuna = optuna.storages.JournalStorage(self._journal)

    def add_trials(self, study_id: int, trials: list[FrozenTrial]) -> None:
        self._journal.append_trials(study_id, trials)


class _DatabaseStorage(Storage):
    def __init__(self, url: str, *, create: bool) -> None:
        from paramtune.tuning.storage import database

        parsed = database.parse_url(url)
        self.shown = database.without_password(url)
        self._is_postgres = parsed.get_backend_name() == "postgresql"
        if parsed.get_backend_name() == "sqlite" and parsed.database:
            self._locks = _lock_folder(_prepared(Path(parsed.database), create=create))
        else:
            digest = hashlib.sha256(self.shown.encode()).hexdigest()[:16]
            self._locks = Path(tempfile.gettempdir(), f"paramtune-{digest}")
        # Two first uses of a database would race to make its tables.
        with FileLock(self._locks / "open") if create else nullcontext():
            self.optuna = database.open_database(url)

    @contextmanager
    def writing(self, name: str) -> Iterator[None]:
        from paramtune.tuning.storage import database

        try:
            with super().writing(name):
                yield
        except database.FAILURES as error:
            raise OSError(f"{self.shown}: {database.cause_of(error)}") from None

    def _lock(self, name: str) -> AbstractContextManager[bool]:  # type: ignore[override]
        from paramtune.tuning.storage import database

        return (
            database.advisory_lock(self.optuna, name) if self._is_postgres else super()._lock(name)
        )


def locate(location: Location) -> str:
    return os.fspath(location or os.environ.get("PARAMTUNE_STORAGE") or DEFAULT_STORAGE)


@contextmanager
def open_storage(location: Location, *, create: bool = False) -> Iterator[Storage]:
    """Open a path or URL; by default `$PARAMTUNE_STORAGE`, or a journal in the working folder."""
    where = locate(location)
    if "://" not in where and where.endswith(_SQLITE_SUFFIXES):
        where = f"sqlite:///{where}"
    with quiet_optuna():
        if "://" not in where:
            yield _JournalStorage(_prepared(Path(where).expanduser(), create=create))
            return
        storage = _DatabaseStorage(where, create=create)
        try:
            yield storage
        finally:
            storage.optuna.engine.dispose()  # type: ignore[attr-defined]


def _prepared(path: Path, *, create: bool) -> Path:
    if path.is_dir():
        raise InputError(f"this is a folder; name a file, such as {path / DEFAULT_STORAGE}", path)
    if path.exists() and not path.is_file():
        raise InputError("this is no regular file, so it cannot keep studies", path)
    if not create and not path.exists():
        raise InputError("no such storage file; name the right one with --storage", path)
    if create:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.open("ab").close()
        except OSError as error:
            raise InputError(f"cannot store studies here: {error.strerror}", path) from None
    return path


def _lock_folder(path: Path) -> Path:
    real = path.resolve()
    return real.with_name(f".{real.name}.locks")


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)

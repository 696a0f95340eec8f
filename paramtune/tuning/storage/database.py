"""Optuna storage in a database, with passwords kept out of every message."""

import hashlib
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import sqlalchemy
from filelock import FileLock
from optuna.exceptions import StorageInternalError
from optuna.storages import RDBStorage

from paramtune.errors import InputError
from paramtune.tuning.storage.base import WAIT_OR_RENAME, Storage, lock_folder

_CONNECT_SECONDS = 5
FAILURES = (sqlalchemy.exc.SQLAlchemyError, StorageInternalError)


class Database(Storage):
    def __init__(self, url: str, *, create: bool) -> None:
        shown, file = without_password(url), sqlite_file(url)
        digest = hashlib.sha256(shown.encode()).hexdigest()[:16]
        shared = Path(tempfile.gettempdir(), f"paramtune-{digest}")
        super().__init__(shown, lock_folder(file) if file else shared)
        # Two first uses of a database would race to make its tables, even if both only read.
        with ExitStack() as stack:
            with nullcontext() if create else suppress(OSError):  # a reader may lack the right
                stack.enter_context(FileLock(self._locks / "open"))
            self._optuna = open_database(url)

    @property
    def optuna(self) -> RDBStorage:
        return self._optuna

    def close(self) -> None:
        self.optuna.engine.dispose()

    @contextmanager
    def writing(self, name: str, advice: str = WAIT_OR_RENAME) -> Iterator[None]:
        try:
            with super().writing(name, advice):
                yield
        except FAILURES as error:
            raise OSError(f"{self.shown}: {cause_of(error)}") from None

    @contextmanager
    def _lock(self, name: str) -> Iterator[bool]:
        is_postgres = self.optuna.engine.name == "postgresql"
        with advisory_lock(self.optuna, name) if is_postgres else super()._lock(name) as granted:
            yield granted


def sqlite_file(url: str) -> Path | None:
    parsed = parse_url(url)
    is_file = parsed.get_backend_name() == "sqlite" and parsed.database
    return Path(parsed.database or "") if is_file else None


def without_password(url: str) -> str:
    url = re.sub(r"(://[^:/@]*):.*@", r"\1:***@", url, flags=re.DOTALL)
    return re.sub(r"(?i)([?&;][^=&;]*(?:password|pwd)=)[^&;]*", r"\1***", url)


def parse_url(url: str) -> sqlalchemy.URL:
    try:
        parsed = sqlalchemy.make_url(url)
    except (sqlalchemy.exc.ArgumentError, ValueError):
        parsed = None
    # With a bare @ in it, the password's tail would be read, and shown, as the host.
    if parsed is None or "@" in (parsed.host or ""):
        raise InputError(
            "this is no valid database URL; percent-encode any @ or / in a password",
            without_password(url),
        )
    if parsed.drivername in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    return parsed


def open_database(url: str) -> RDBStorage:
    parsed = parse_url(url)
    waits = {"postgresql": {"connect_timeout": _CONNECT_SECONDS}, "sqlite": {"timeout": 60}}
    options = {"connect_args": waits.get(parsed.get_backend_name(), {})}
    try:
        return RDBStorage(parsed.render_as_string(hide_password=False), engine_kwargs=options)
    except ImportError:
        raise InputError(
            f"no driver for {parsed.drivername} is installed; for PostgreSQL, "
            "install paramtune's extra [postgres]",
            without_password(url),
        ) from None
    except FAILURES as error:
        raise InputError(
            f"cannot open the database: {cause_of(error)}", without_password(url)
        ) from None


def cause_of(error: BaseException) -> str:
    """The driver's own first line, without the statement that SQLAlchemy adds."""
    while error.__cause__:
        error = error.__cause__
    return str(error).strip().partition("\n")[0]


@contextmanager
def advisory_lock(storage: Any, name: str) -> Iterator[bool]:
    """Whether PostgreSQL granted the lock on `name`, which ends with the connection."""
    with storage.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.detach()
        key = sqlalchemy.literal(zlib.crc32(name.encode()), sqlalchemy.BigInteger)
        yield connection.scalar(sqlalchemy.select(sqlalchemy.func.pg_try_advisory_lock(key)))

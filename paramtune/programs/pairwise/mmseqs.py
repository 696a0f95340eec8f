"""MMseqs2's easy-search."""

from pathlib import Path

from paramtune.programs.layout import number
from paramtune.programs.shell import FILE_A, FILE_B, HEURISTIC
from paramtune.programs.tool import Script, Table, Tool, Transfer

# MMseqs2 14 simulates its statistics, and crashes or stalls with cheaper gaps than these. It does
# so with most other matrices too, which it also rescales.
_TABLE: Table = {"BLOSUM62": {1: range(9, 31), 2: range(6, 31), 3: range(3, 31)}}
_CAVEAT = f"{HEURISTIC} It writes hits.m8, whose raw scores come from rounded bit scores."


def _script(tool: Tool, transfer: Transfer, folder: Path) -> Script:
    scheme = transfer.scheme
    gaps = f"--gap-open {number(scheme.inner.first)} --gap-extend {number(scheme.inner.extend)}"
    columns = "query,target,raw,evalue,qstart,tstart,qaln,taln"
    options = f"{gaps} --comp-bias-corr 0 --format-output {columns}"
    return Script(f"mmseqs easy-search {FILE_A} {FILE_B} hits.m8 tmp {options}", {})


MMSEQS = Tool(
    "mmseqs2", _script, ("local",), ("protein",), is_whole=True, table=_TABLE, caveat=_CAVEAT
)

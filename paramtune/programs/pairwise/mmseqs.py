"""MMseqs2's aligner, without the prefilter, which drops most distant pairs."""

from pathlib import Path

from paramtune.programs.heuristic import Heuristic, Residues, write_numbered
from paramtune.programs.layout import number
from paramtune.programs.process import run
from paramtune.programs.scheme import Scheme
from paramtune.programs.shell import FILE_A, FILE_B, HEURISTIC
from paramtune.programs.tool import Script, Table, Tool, Transfer

# MMseqs2 14 simulates its statistics, and crashes or stalls with cheaper gaps than these. It does
# so with most other matrices too, which it also rescales.
_TABLE: Table = {"BLOSUM62": {1: range(9, 31), 2: range(6, 31), 3: range(3, 31)}}
_CAVEAT = (
    f"{HEURISTIC} It prints a table of hits, whose raw scores come from rounded bit scores. It "
    "aligns every pair, without the prefilter. For a database search, give easy-search the gap "
    "costs and --comp-bias-corr 0; it will miss most distant pairs."
)
_ALL_PAIRS = """awk 'NR==FNR {b[$1]; next} {for (k in b) print $1 "\\t" k}' b.index a.index"""
# All files lie in a temporary folder, so that none of the user's is replaced.
_PRINTING = """(t=$(mktemp -d) && trap 'rm -r "$t"' EXIT && ({}) >&2 && cat "$t/hits.m8")"""


def _options(tool: Tool, scheme: Scheme) -> str:
    return f"--gap-open {number(scheme.inner.first)} --gap-extend {number(scheme.inner.extend)}"


def _steps(gaps: str, columns: str) -> list[str]:
    """From the databases a and b and the table of pairs to hits.m8."""
    return [
        "mmseqs tsv2db pairs.tsv pairs --output-dbtype 7 -v 1",
        f"mmseqs align a b pairs hits {gaps} --comp-bias-corr 0 -e inf -a -v 1",
        f"mmseqs convertalis a b hits hits.m8 {gaps} --format-output {columns} -v 1",
    ]


def _script(tool: Tool, transfer: Transfer, folder: Path) -> Script:
    columns = "query,target,raw,evalue,qstart,tstart,qaln,taln"
    steps = [
        f'mmseqs createdb {FILE_A} "$t/a" --dbtype 1 -v 1',
        f'mmseqs createdb {FILE_B} "$t/b" --dbtype 1 -v 1',
        'cd "$t"',
        f"{_ALL_PAIRS} > pairs.tsv",
        *_steps(_options(tool, transfer.scheme), columns),
    ]
    return Script(_PRINTING.format(" && ".join(steps)), {})


def _search(options: list[str], pairs: list[Residues], folder: Path) -> str:
    for side, sequences in zip("ab", zip(*pairs, strict=True), strict=True):
        write_numbered(folder / f"{side}.fasta", dict(enumerate(sequences)))
        run("mmseqs", f"mmseqs createdb {side}.fasta {side} --dbtype 1 --shuffle 0".split(), folder)
    (folder / "pairs.tsv").write_text("".join(f"{k}\t{k}\n" for k in range(len(pairs))))
    for step in _steps(" ".join([*options, "--threads 1"]), "target,qstart,tstart,qaln,taln"):
        run("mmseqs", step.split(), folder)
    return (folder / "hits.m8").read_text()


MMSEQS = Tool(
    "mmseqs2",
    _script,
    ("local",),
    ("protein",),
    is_whole=True,
    table=_TABLE,
    caveat=_CAVEAT,
    heuristic=Heuristic("mmseqs", "apt install mmseqs2", _options, _search),
)

"""NCBI's blastp."""

from pathlib import Path

from paramtune.programs.heuristic import Heuristic, Residues, write_numbered
from paramtune.programs.layout import number
from paramtune.programs.process import run
from paramtune.programs.scheme import Scheme
from paramtune.programs.shell import FILE_A, FILE_B, HEURISTIC
from paramtune.programs.tool import Script, Table, Tool, Transfer

# As BLAST+ 2.12 lists them. Its BLOSUM80 is in half bits, and so not the one that paramtune has.
_TABLE: Table = {
    "BLOSUM45": {1: range(16, 20), 2: range(12, 17), 3: range(10, 14)},
    "BLOSUM50": {1: range(15, 20), 2: range(12, 17), 3: range(9, 14)},
    "BLOSUM62": {1: range(9, 14), 2: range(6, 12)},
    "BLOSUM90": {1: range(9, 12), 2: range(6, 10)},
    "PAM30": {1: (8, 9, 10, 14), 2: (5, 6, 7, 14), 3: (13, 15)},
    "PAM70": {1: range(9, 12), 2: (6, 7, 8, 11), 3: (12,)},
    "PAM250": {1: range(17, 22), 2: range(13, 18), 3: range(11, 16)},
}
# With its usual seeds and E-value it finds nothing for a third of distant pairs.
_FIND_ALL = "-comp_based_stats 0 -evalue 1e9 -word_size 2 -threshold 1 -window_size 0 -max_hsps 1"
_COLUMNS = "6 sseqid qstart sstart qseq sseq"
_CAVEAT = (
    f"{HEURISTIC} The raw score is the one in brackets. The options from -evalue on make it find "
    "distant pairs; leave them out for a database search, where they are slow and report anything."
)


def _options(tool: Tool, scheme: Scheme) -> str:
    gaps = f"-gapopen {number(scheme.inner.open)} -gapextend {number(scheme.inner.extend)}"
    return f"-matrix {tool.matrix_name(scheme)} {gaps} {_FIND_ALL}"


def _script(tool: Tool, transfer: Transfer, folder: Path) -> Script:
    return Script(f"blastp -query {FILE_A} -subject {FILE_B} {_options(tool, transfer.scheme)}", {})


def _search(options: list[str], pairs: list[Residues], folder: Path) -> str:
    hits = []
    for query in dict.fromkeys(a for a, _ in pairs):
        subjects = {k: b for k, (a, b) in enumerate(pairs) if a == query}
        write_numbered(folder / "a", {0: query})
        write_numbered(folder / "b", subjects)
        output = "-max_target_seqs", str(len(pairs) + 5), "-outfmt", _COLUMNS
        command = ["blastp", "-query", "a", "-subject", "b", *options, *output]
        hits.append(run("blastp", command, folder))
    return "".join(hits)


BLASTP = Tool(
    "blastp",
    _script,
    ("local",),
    ("protein",),
    is_whole=True,
    table=_TABLE,
    caveat=_CAVEAT,
    heuristic=Heuristic("blastp", "apt install ncbi-blast+", _options, _search, True),
)

"""References from structures against the TM-align program, which reads the same files itself.

The references are made with the program and with the package. The program is then run with the
two files in either order, since its result can depend on that.
"""

import gzip
import os
import re
import subprocess
import tempfile
from difflib import SequenceMatcher
from pathlib import Path
from unittest.mock import patch

import paramtune
from benchmarks.common import DATA

FAMILIES = "globins", "obps", "calmodulin"


def close_pairs(first, second, folder):
    """The program's pairs within 5 Å, as positions in two of paramtune's sequences."""
    command = "TMalign", f"{first.name}.pdb", f"{second.name}.pdb"
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    row_a, marks, row_b = re.split("denotes.*\n", printed)[1].splitlines()[:3]
    columns = zip(positions(row_a, first), marks, positions(row_b, second), strict=False)
    return {(i, j) for i, mark, j in columns if mark == ":"}


def positions(row, sequence):
    """The program leaves out unresolved residues."""
    matcher = SequenceMatcher(None, row.replace("-", ""), sequence.residues, autojunk=False)
    places = {i + k: j + k for i, j, size in matcher.get_matching_blocks() for k in range(size)}
    return [places.get(at - row.count("-", 0, at)) for at in range(len(row))]


def main():
    folders = [DATA / "structures" / name for name in FAMILIES]
    compare(paramtune.read_references(folders))
    with patch.dict(os.environ, PATH=""):
        by_package = paramtune.read_references(folders)
    compare(by_package)


def compare(references):
    print(references, *references.notes, sep="\n")
    counts = {"same order": [], "other order": []}
    with tempfile.TemporaryDirectory() as folder:
        for path in DATA.glob("structures/*/*.pdb.gz"):
            Path(folder, path.stem).write_bytes(gzip.decompress(path.read_bytes()))
        for pair in references.pairs:
            ours = {(i, j) for i, j in enumerate(pair.core_partner.tolist()) if j >= 0}
            swapped = {(i, j) for j, i in close_pairs(pair.b, pair.a, folder)}
            both_ways = close_pairs(pair.a, pair.b, folder), swapped
            for rows, theirs in zip(counts.values(), both_ways, strict=True):
                rows.append((len(ours & theirs), len(ours), len(theirs)))
    for order, rows in counts.items():
        shared, ours, theirs = map(sum, zip(*rows, strict=True))
        worst = min(row[0] / row[1] for row in rows)
        print(
            f"{order}: the program has {shared / ours:.2%} of {ours:,} core pairs ({worst:.1%} in "
            f"the worst pair), and they are {shared / theirs:.2%} of its close pairs"
        )


if __name__ == "__main__":
    main()

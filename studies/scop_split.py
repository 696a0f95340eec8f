"""Split the SCOP40 pairs by fold into the project's training and test sets.

    python -m studies.scop_split OUTDIR

writes `scop-train.tsv` and `scop-held-out.tsv`. No default is tuned, trained or chosen on the
test set.
"""

import argparse
import gzip
import os
import zlib
from pathlib import Path


def is_held_out(fold: str) -> bool:
    return zlib.crc32(fold.encode()) % 6 == 0


def data_folder() -> Path:
    if not (folder := os.environ.get("PARAMTUNE_DATA")):
        raise SystemExit("Set PARAMTUNE_DATA to the folder of reference data (docs/data.md).")
    return Path(folder)


def write_split(folder: Path, data: Path | None = None) -> tuple[Path, Path]:
    """Write both pair tables into `folder`, and return their paths, the training set first."""
    with gzip.open((data or data_folder()) / "scop40" / "pairs.tsv.gz", "rt") as table:
        header, *rows = table
    fold = header.split("\t").index("family")
    folder.mkdir(parents=True, exist_ok=True)
    paths = folder / "scop-train.tsv", folder / "scop-held-out.tsv"
    for path, held_out in zip(paths, (False, True), strict=True):
        own = (row for row in rows if is_held_out(row.split("\t")[fold]) == held_out)
        path.write_text(header + "".join(own))
    return paths


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, metavar="OUTDIR")
    print(*write_split(parser.parse_args().folder), sep="\n")

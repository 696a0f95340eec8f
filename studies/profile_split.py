"""Split the multiple alignments into those that `profile` learns from and those that test it.

    python -m studies.profile_split OUTDIR

copies the files into `OUTDIR/train/SET` and `OUTDIR/held-out/SET`. Families that share a sequence
form a group. A third of the groups is held out, and so is every group with a Pfam family.
"""

import argparse
import shutil
import zlib
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from paramtune.references.collection import References
from paramtune.references.reading import read_alignments
from paramtune.references.splitting.clusters import family_groups
from paramtune.references.splitting.redundancy import EXACT_DUPLICATES
from studies.scop_split import data_folder

SETS = {"balibase": "balibase3/all-fasta", "homstrad": "homstrad", "pfam": "pfam", "rfam": "rfam"}
# Too few to leave to a hash: a short, a middle and a long RNA.
TRAINING_RNAS = {"tRNA", "Cobalamin", "Vault"}


def split(data: Path) -> dict[str, dict[str, list[Path]]]:
    """The files by part of the split, and by data set."""
    files = {
        f"{name}/{path.stem}": path
        for name, folder in SETS.items()
        for path in sorted((data / folder).iterdir())
    }
    alignments = [
        replace(msa, family=key.replace("/BBS", "/BB"))
        for key, path in files.items()
        for msa in read_alignments(path)
    ]
    group_of = family_groups(References(tuple(alignments), pairs_per_family=1), EXACT_DUPLICATES)
    groups = defaultdict(list)
    for key in files:
        groups[group_of.get(key.replace("/BBS", "/BB"), key)].append(key)
    parts = {"train": defaultdict(list), "held-out": defaultdict(list)}
    for group in groups.values():
        for key in group:
            parts["held-out" if is_held_out(group) else "train"][key.split("/")[0]] += [files[key]]
    return parts


def is_held_out(group: list[str]) -> bool:
    name, stem = min(group).split("/")
    if name == "rfam":
        return stem not in TRAINING_RNAS
    return any(key.startswith("pfam/") for key in group) or zlib.crc32(stem.encode()) % 3 == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, metavar="OUTDIR")
    output = parser.parse_args().folder
    for part, sets in split(data_folder()).items():
        for name, paths in sets.items():
            (folder := output / part / name).mkdir(parents=True, exist_ok=True)
            for path in paths:
                shutil.copyfile(path, folder / path.name)
            print(f"{folder}: {len(paths)} files")

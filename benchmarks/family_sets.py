"""The families that multiple aligners are compared on: unaligned sequences, and their reference."""

from typing import NamedTuple

import numpy as np

import paramtune
from benchmarks.common import DATA, scop_folds

BALIBASE = {"RV11": 11, "RV12": 12, "RV20": 20, "RV30": 30, "RV40": 40, "RV50": 50}
SETS = ("SCOP", *BALIBASE, "balifam/100", "balifam/1000", "homfam", "Rfam")
LARGEST = ("PF00505", "PF04082", "PF13365")  # those that also come with 10,000 sequences
RFAM_ROWS = 40


class Family(NamedTuple):
    name: str
    sequences: list[str]
    references: paramtune.References

    @property
    def cells(self):
        return sum(map(len, self.sequences)) ** 2 / 2


def families(name, cells=0):
    """A set, or else as many of its smallest families as have this many cells in all pairs."""
    if name == "SCOP":
        folds = scop_folds(held_out=True)
        return [family_of(folds.only([fold])) for fold in folds.families]
    if name == "Rfam":
        seeds = paramtune.read_references(DATA / "rfam", pairs_per_family=0)
        spread = (
            m.select(range(0, len(m.rows), -(-len(m.rows) // RFAM_ROWS))) for m in seeds.alignments
        )
        return [family_of(seeds.with_alignments([msa])) for msa in spread]
    if name in BALIBASE:
        paths = sorted(DATA.glob(f"balibase3/all-fasta/BB{BALIBASE[name]}*"))
        found = [family_of(paramtune.read_references(path, pairs_per_family=0)) for path in paths]
    else:
        stems = [path.stem for path in sorted(DATA.glob(f"{name}/ref/*"))]
        found = [balifam(name, stem) for stem in stems]
        if name != "balifam/100":  # only fast programs run on these
            return found
    found.sort(key=lambda family: family.cells)
    totals = np.cumsum([family.cells for family in found])
    return found[: np.searchsorted(totals, cells)] if cells else found


def is_unseen(name, members):
    """Every second family by name, and all held-out SCOP folds: these fitted no curve."""
    names = sorted(family.name for family in members)
    return np.array([name == "SCOP" or names.index(family.name) % 2 == 1 for family in members])


def balifam(name, stem):
    sequences = paramtune.read_sequences(DATA / name / f"in/{stem}.fasta.gz")
    references = paramtune.read_references(DATA / name / f"ref/{stem}.fasta", pairs_per_family=0)
    return Family(stem, [sequence.residues for sequence in sequences], references)


def family_of(references):
    """Sorted, so that no aligner learns anything from the reference's order."""
    residues = {side.residues for pair in references.pairs for side in (pair.a, pair.b)}
    return Family(references.families[0], sorted(residues), references)

"""Write the data that the bundled weights of `context` are trained on.

    python -m studies.context_data OUTDIR

writes the folder `training` and the table `structures.tsv`. They lack what would spoil the two
checks: relatives of the held-out SCOP folds, and the proteins of BAliBASE RV11 and RV12. The folder
`validation` repeats the families that the training command of docs/models/context.md holds out.
"""

import argparse
import csv
import shutil
from pathlib import Path

from pyhmmer.easel import Alphabet, DigitalSequenceBlock, TextSequence
from pyhmmer.hmmer import phmmer

from paramtune.references.reading import read_alignments, read_references
from paramtune.references.secondary_structure import read_structures
from paramtune.references.splitting.splits import holdout_split
from paramtune.scoring.fingerprints import STRIDE, Fingerprints
from paramtune.sequences.sequence import LETTERS, Sequence
from studies.scop_split import data_folder, write_split

E_VALUE = 1e-3


def residues_in(alignments):
    return {row.sequence.residues for msa in alignments for row in msa.rows}


def relatives(queries, targets):
    """The targets that phmmer finds with any of the queries."""
    amino, targets = Alphabet.amino(), sorted(targets)

    def digital(texts):
        named = (TextSequence(name=str(k), sequence=text) for k, text in enumerate(texts))
        return DigitalSequenceBlock(amino, (sequence.digitize(amino) for sequence in named))

    searches = phmmer(digital(queries), digital(targets), cpus=1, E=E_VALUE)
    return {targets[int(hit.name)] for hits in searches for hit in hits.reported}


def every_word(sequences):
    """Fingerprints that match whatever shares one word with the sequences."""
    return Fingerprints.of(Sequence("", s[shift:]) for s in sequences for shift in range(STRIDE))


def write_table(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file, delimiter="\t").writerows(rows)


def read_table(path):
    return [line.split("\t") for line in path.read_text().splitlines()]


def write_scop(path, source, checked):
    header, *rows = read_table(source)
    sides = header.index("aligned_a"), header.index("aligned_b")

    def is_clean(row):
        return all(Sequence("", row[at].replace("-", "").upper()) not in checked for at in sides)

    write_table(path, [header, *filter(is_clean, rows)])


def write_family(path, msa, checked):
    records = [
        f">{row.sequence.name}\n{''.join((LETTERS + '-')[code] for code in codes)}\n"
        for row, codes in zip(msa.rows, msa.codes, strict=True)
        if row.sequence not in checked
    ]
    if len(records) > 1:
        path.write_text("".join(records))


def write_validation(folder, training):
    references = read_references(training, pairs_per_family=0, max_identity=0.55)
    families = holdout_split(references, 0.05).test.families
    folder.mkdir(exist_ok=True)
    header, *rows = read_table(training / "scop.tsv")
    write_table(folder / "scop.tsv", [header, *(row for row in rows if row[0] in families)])
    for path in training.glob("*.fasta"):
        if path.stem in families:
            shutil.copy(path, folder)


def write_data(folder, data):
    scop_train, scop_held_out = write_split(folder, data)
    held_out = residues_in(read_alignments(scop_held_out))
    balibase = [
        msa for name in ("RV11", "RV12") for msa in read_alignments(data / "balibase3" / name)
    ]
    checked = every_word(held_out | residues_in(balibase))
    homstrad = read_alignments(data / "homstrad")
    chains = read_structures(data / "dssp" / "pisces25.tsv.gz")
    related = relatives(held_out, residues_in(homstrad) | {chain.residues for chain in chains})

    (training := folder / "training").mkdir(exist_ok=True)
    write_scop(training / "scop.tsv", scop_train, checked)
    for msa in homstrad:
        if related.isdisjoint(residues_in([msa])):
            write_family(training / f"{msa.family}.fasta", msa, checked)
    write_validation(folder / "validation", training)
    kept = [chain for chain in chains if chain.residues not in related and chain not in checked]
    rows = [(chain.name, chain.residues, chain.structure) for chain in kept]
    write_table(folder / "structures.tsv", [("id", "sequence", "secondary_structure"), *rows])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, metavar="OUTDIR")
    write_data(parser.parse_args().folder, data_folder())

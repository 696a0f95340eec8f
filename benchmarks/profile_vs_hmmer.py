"""`profile` against HMMER on held-out families: build from a random half, align the other half."""

import zlib
from itertools import combinations, pairwise

import numpy as np
import pyhmmer
from pyhmmer import easel, plan7

from paramtune.models.base import Setup
from paramtune.models.profile.model import Profile
from paramtune.references.derived import with_relatives
from paramtune.references.reading import read_references
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import LETTERS, Row
from studies.profile_split import split
from studies.scop_split import data_folder

# A label, the set of `profile_split`, and how the files' names begin.
SETS = [
    ("Pfam", "pfam", ""),
    ("BAliBASE RV20, RV30, RV50", "balibase", ("BBS2", "BBS3", "BBS5")),
    ("BAliBASE RV40, full length", "balibase", "BB4"),
    ("BAliBASE RV12", "balibase", "BBS12"),
    ("BAliBASE RV11", "balibase", "BBS11"),
    ("BAliBASE RV11, full length", "balibase", "BB11"),
    ("HOMSTRAD", "homstrad", ""),
    ("Rfam", "rfam", ""),
]
FEWEST_ROWS = 4
MOST_TESTED = 20  # rows of a family


def hmmer_rows(msa, rows, alphabet):
    """The rows as `hmmalign` places them on the profile that `hmmbuild` makes of `msa`."""
    letters = easel.Alphabet.amino() if alphabet == "protein" else easel.Alphabet.rna()

    def named(texts):
        return [easel.TextSequence(name=str(k), sequence=text) for k, text in enumerate(texts)]

    gapped = ("".join((LETTERS + "-")[code] for code in line) for line in msa.codes)
    family = easel.TextMSA(name="family", sequences=named(gapped)).digitize(letters)
    hmm, _, _ = plan7.Builder(letters).build_msa(family, plan7.Background(letters))
    queries = [query.digitize(letters) for query in named(row.sequence.residues for row in rows)]
    lines = pyhmmer.hmmalign(hmm, queries).alignment
    # Inserted residues that happen to share a column count as aligned, in HMMER's favour.
    columns = (np.flatnonzero([letter.isalpha() for letter in line]) for line in lines)
    return [Row(row.sequence, at, row.core) for row, at in zip(rows, columns, strict=True)]


def recalls(msa, model):
    """The mean recall of HMMER, of the pair alone and of `profile`; None without a pair."""
    order = np.random.default_rng(zlib.crc32(msa.family.encode())).permutation(len(msa.rows))
    known, tested = msa.select(order[: len(order) // 2]), msa.select(order[len(order) // 2 :])
    rows = tested.rows[:MOST_TESTED]
    placed = hmmer_rows(known, rows, model.setup.alphabet)
    batch = [model.complete({"pair_weight": 1}), model.complete()]
    found = []
    for i, j in combinations(range(len(rows)), 2) if len(rows) < 6 else pairwise(range(len(rows))):
        pair = Pair.from_rows(msa.family, rows[i], rows[j])
        if pair.core_pairs:
            hmmer = pair.count(Pair.from_rows(msa.family, placed[i], placed[j]).partner)[0]
            ours = model.evaluate(with_relatives([pair], known), batch).found[:, 0]
            found.append(np.array([hmmer, *ours]) / pair.core_pairs)
    return np.mean(found, axis=0) if found else None


def main():
    held_out = split(data_folder())["held-out"]
    print("| Set | Families | HMMER | The pair alone | `profile` | Families over HMMER, under |")
    print("|---|---|---|---|---|---|")
    for label, name, prefixes in SETS:
        references = read_references([p for p in held_out[name] if p.name.startswith(prefixes)])
        model = Profile(Setup(alphabet=references.alphabet))
        large = [msa for msa in references.alignments if len(msa.rows) >= FEWEST_ROWS]
        table = np.array([row for msa in large if (row := recalls(msa, model)) is not None])
        means = " | ".join(f"{mean:.3f}" for mean in table.mean(axis=0))
        gain = table[:, 2] - table[:, 0]
        print(f"| {label} | {len(table)} | {means} | {(gain > 0).sum()}, {(gain < 0).sum()} |")


if __name__ == "__main__":
    main()

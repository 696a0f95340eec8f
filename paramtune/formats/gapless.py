"""Tell unaligned sequences that happen to be equally long from an alignment without gaps."""

from collections.abc import Callable
from itertools import accumulate, chain, islice, pairwise
from typing import Any

from paramtune.sequences.alphabet import guess_alphabet
from paramtune.sequences.sequence import LETTERS, Alphabet, Msa

_COMPARED_PAIRS = 7
_COMPARED_COLUMNS = 1000
# What realigning must add: per comparison in BLAST's default scores, and as a share of the score.
_CLEAR_GAIN = 60
_CLEAR_SHARE = 0.25


def is_gapless(msa: Msa) -> bool:
    """Whether several rows have neither gaps nor case marks, like plain sequences."""
    rows = msa.rows
    return len(rows) > 1 and all(len(row.core) == msa.width and row.core.all() for row in rows)


def is_out_of_register(alignments: list[Msa]) -> bool:
    """Whether neighbouring rows are clearly related, but not in the columns where they stand."""
    neighbours = ((a.sequence, b.sequence) for msa in alignments for a, b in pairwise(msa.rows))
    different = ((a, b) for a, b in neighbours if len(alignments) == 1 or a.residues != b.residues)
    sides = list(islice(different, _COMPARED_PAIRS))
    aligner, spelled = blast_like(guess_alphabet(chain(*sides)))
    matrix = aligner.substitution_matrix
    pairs = [[spelled(side.residues[:_COMPARED_COLUMNS]) for side in two] for two in sides]
    free = sum(aligner.score(a, b) for a, b in pairs)
    columns = ([matrix[pair] for pair in zip(a, b, strict=True)] for a, b in pairs)
    as_given = sum(map(_best_stretch, columns))
    return bool(free - as_given > max(_CLEAR_GAIN * len(pairs), _CLEAR_SHARE * as_given))


def blast_like(alphabet: Alphabet) -> tuple[Any, Callable[[str], str]]:
    """Biopython's local aligner with BLAST's scores, and what spells residues in its letters."""
    from Bio.Align import PairwiseAligner

    is_protein = alphabet == "protein"
    aligner = PairwiseAligner(scoring="blastp" if is_protein else "blastn", mode="local")
    missing = set(LETTERS) - set(aligner.substitution_matrix.alphabet)
    stand_ins = dict.fromkeys(missing, "X" if is_protein else "N")
    table = str.maketrans(stand_ins if is_protein else stand_ins | {"U": "T"})
    return aligner, lambda residues: residues.translate(table)


def _best_stretch(scores: list[float]) -> float:
    return max(accumulate(scores, lambda total, score: max(0.0, total + score), initial=0.0))

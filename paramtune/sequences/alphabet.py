"""Tell proteins from nucleotides."""

from collections.abc import Iterable
from typing import cast, get_args

from paramtune.errors import unknown
from paramtune.sequences.sequence import Alphabet, Sequence

_BASES = b"ACGTUN"
_AMBIGUITY_CODES = b"RYSWKMBDHV"
_SYNONYMS = {"dna": "nucleotide", "rna": "nucleotide"}


def named_alphabet(name: str) -> Alphabet:
    alphabet = _SYNONYMS.get(name.lower(), name.lower())
    if alphabet not in get_args(Alphabet):
        raise unknown("alphabet", name, get_args(Alphabet))
    return cast(Alphabet, alphabet)


def guess_alphabet(sequences: Iterable[Sequence]) -> Alphabet:
    """Nucleotide if 90% of the letters are bases, or 60% are and the rest are IUPAC codes."""
    distinct = {sequence.residues for sequence in sequences}
    # X masks residues in both alphabets.
    letters = "".join(distinct).encode("ascii").translate(None, b"X")
    others = letters.translate(None, _BASES)
    allowed = 0.1 if others.translate(None, _AMBIGUITY_CODES) else 0.4
    return "nucleotide" if letters and len(others) <= allowed * len(letters) else "protein"

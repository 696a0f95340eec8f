"""Tell proteins from nucleotides."""

from collections.abc import Iterable
from typing import cast, get_args

from paramtune.errors import InputError, unknown
from paramtune.grouping import grouped
from paramtune.phrases import listed
from paramtune.sequences.sequence import Alphabet, Sequence

_BASES = b"ACGTUN"
_AMBIGUITY_CODES = b"RYSWKMBDHV"
_SYNONYMS = {"dna": "nucleotide", "rna": "nucleotide"}
_FEWEST_BASES, _FEWEST_AMINO_ACIDS = 30, 3  # of the letters that tell one sequence's alphabet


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


def evident_alphabet(sequence: Sequence) -> Alphabet | None:
    """None where one sequence leaves it open, as a short one or a repeat of Ala and Thr does."""
    letters = sequence.residues.encode("ascii").translate(None, b"XN")
    others = letters.translate(None, _BASES)
    amino_acids = len(others.translate(None, _AMBIGUITY_CODES))
    if amino_acids >= max(_FEWEST_AMINO_ACIDS, 0.1 * len(letters)):
        return "protein"
    is_varied = len(set(letters) & set(_BASES)) >= 4
    is_plain = len(others) <= 0.05 * len(letters)
    return "nucleotide" if len(letters) >= _FEWEST_BASES and is_varied and is_plain else None


def check_one_alphabet(sequences: list[Sequence]) -> None:
    kinds = grouped(sequences, evident_alphabet)
    proteins, genes = ([s.name for s in kinds.get(each, [])] for each in ("protein", "nucleotide"))
    if proteins and genes:
        raise InputError(
            f"nucleotides ({listed(genes)}) cannot be aligned with proteins ({listed(proteins)}); "
            "align them apart, or set --alphabet"
        )

"""Read coding DNA as protein, and put its codons back into the protein's alignment."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from paramtune.errors import unknown
from paramtune.phrases import listed
from paramtune.sequences.identity import as_dna
from paramtune.sequences.sequence import Sequence
from paramtune.sequences.strands import on_other_strand, reverse_complement, with_turned

STANDARD_CODE = 1
GAP = "---"
_STOP = "*"
_STANDARD_STOPS = {"TAA", "TAG", "TGA"}
_SHORTEST_TELLING = 150  # bases; a tenth of random sequences so long have no stop
_SAMPLE = 50  # sequences, which are enough to tell


def genetic_code(number: int) -> dict[str, str]:
    """Each codon's amino acid, or `*`, in NCBI's table of this number."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id as tables

    if number not in tables:
        raise unknown("genetic code", str(number), map(str, tables))
    return dict.fromkeys(tables[number].stop_codons, _STOP) | tables[number].forward_table


@dataclass(frozen=True)
class Gene:
    """A sequence cut into codons."""

    protein: Sequence
    # One for each residue of `protein`. Gaps fill up a partial first or last one.
    codons: list[str]
    stop: str | None  # the final stop codon, if there is one
    has_inner_stop: bool

    @classmethod
    def of(cls, sequence: Sequence, code: dict[str, str]) -> Self:
        """It is read from its first base, unless that meets stops and another frame meets none."""
        frames = (cls._in_frame(sequence, code, missing) for missing in range(3))
        first = next(frames)
        # One stop in whole codons is more likely real, as in a pseudogene or a selenoprotein.
        stops = sum(code.get(as_dna(codon)) == _STOP for codon in first.codons)
        tolerated = 1 if len(sequence) % 3 == 0 else 0
        if stops <= tolerated:
            return first
        return next((gene for gene in frames if not gene.has_inner_stop), first)

    @classmethod
    def _in_frame(cls, sequence: Sequence, code: dict[str, str], missing: int) -> Self:
        codons = _triplets("-" * missing + sequence.residues)
        letters = "".join(code.get(as_dna(codon), "X") for codon in codons)
        stop = codons.pop() if letters[1:].endswith(_STOP) else None
        letters = letters[: len(codons)]
        protein = replace(sequence, residues=letters.replace(_STOP, "X"))
        return cls(protein, codons, stop, _STOP in letters)

    def row(self, protein_row: str) -> str:
        """Without the final stop."""
        codons = iter(self.codons)
        return "".join(GAP if letter == "-" else next(codons) for letter in protein_row)


def antisense(sequences: list[Sequence], code: dict[str, str]) -> set[int]:
    """Those that are free of stops only when turned, unless their relatives' k-mers object."""
    stopped = (k for k, each in enumerate(sequences) if Gene.of(each, code).has_inner_stop)
    opposite = ((k, Gene.of(reverse_complement(sequences[k]), code)) for k in stopped)
    turned = {k for k, gene in opposite if not gene.has_inner_stop}
    return turned.symmetric_difference(on_other_strand(with_turned(sequences, turned), []))


def flaws(genes: list[Gene]) -> Iterator[str]:
    if names := [gene.protein.name for gene in genes if gene.has_inner_stop]:
        yield (
            f"a stop codon lies within {listed(names)}, and was aligned as an unknown residue; "
            "check for a frameshift, or set --genetic-code"
        )
    if names := [gene.protein.name for gene in genes if gene.codons[0].startswith("-")]:
        yield f"the first codon of {listed(names)} is partial, and was padded with gaps"
    if names := [g.protein.name for g in genes if "".join(g.codons).count("-") % 3]:
        yield f"the length of {listed(names)} is not a multiple of three; its codon is padded"


def looks_coding(sequences: list[Sequence]) -> bool:
    """Whether nearly all are long, and free of inner stops when read from their first base."""

    def is_open(residues: str) -> bool:
        *inner, last = _triplets(as_dna(residues))
        is_whole = residues.startswith(("ATG", "AUG")) and last in _STANDARD_STOPS
        is_telling = is_whole or len(residues) - residues.count("N") >= _SHORTEST_TELLING
        return is_telling and _STANDARD_STOPS.isdisjoint(inner)

    sample = sequences[:: math.ceil(len(sequences) / _SAMPLE)]
    return sum(is_open(sequence.residues) for sequence in sample) >= 0.75 * len(sample)


def _triplets(bases: str) -> list[str]:
    return [bases[start : start + 3].ljust(3, "-") for start in range(0, len(bases), 3)]

"""Read reference alignments from files and folders."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from paramtune.errors import InputError
from paramtune.formats.files import AlignmentFile
from paramtune.formats.text import StrPath
from paramtune.phrases import listed
from paramtune.references.collection import References, default_pairs_per_family
from paramtune.references.folders import gather
from paramtune.references.sampling import MAX_FAMILY_PAIRS
from paramtune.sequences.alphabet import guess_alphabet, named_alphabet
from paramtune.sequences.sequence import Alphabet, Msa

_ENOUGH_TO_GUESS = 200  # residues


def read_references(
    *paths: StrPath | Iterable[StrPath],
    pairs_per_family: int | None = None,
    min_identity: float = 0.0,
    max_identity: float = 1.0,
    seed: int = 0,
    alphabet: str | None = None,
) -> References:
    """Read reference alignments of any known format, and draw their pairs.

    Parameters
    ----------
    paths
        Files and folders, or one list of them. A file is one family, unless it holds several
        alignments or is a pair table.
    pairs_per_family
        The size of each family's seeded sample; 0 takes all pairs. The default is 50, or more
        where few families would give fewer than 600 pairs.
    min_identity, max_identity
        Keep only pairs whose share of equal letters, among aligned ones, is in this range.
    alphabet
        "protein" or "nucleotide"; guessed from the residues by default.
    """
    sources = [
        Path(path).expanduser()
        for given in paths
        for path in ([given] if isinstance(given, str | PathLike) else given)
    ]
    if not sources:
        raise InputError("no references given: name a file or a folder of alignments")
    files, notes = gather(sources)
    alignments = tuple(msa for file in files for msa in file.alignments)
    if pairs_per_family is None:
        pairs_per_family = default_pairs_per_family(alignments)
    references = References(
        alignments,
        _guessed_alphabet(files) if alphabet is None else named_alphabet(alphabet),
        pairs_per_family,
        min_identity,
        max_identity,
        seed,
        tuple(map(str, sorted(set(sources)))),
        reading_notes=tuple(notes),
    )
    families = references.by_family.values()
    if not any(family.sample(1, min_identity, max_identity, seed).pairs for family in families):
        raise InputError(f"no pairs to score: {_why_no_pairs(references)}", listed(sources))
    return references


def read_alignments(path: StrPath) -> list[Msa]:
    """Every alignment in a file or folder."""
    return [msa for file in gather([Path(path)])[0] for msa in file.alignments]


def read_profile(path: StrPath, alphabet: Alphabet | None = None) -> Msa:
    """The one alignment of a file, which must look like `alphabet` if that is given."""
    alignments = read_alignments(Path(path).expanduser())
    if len(alignments) > 1:
        raise InputError(f"a profile is one alignment, but here are {len(alignments):,}", path)
    own = guess_alphabet(row.sequence for row in alignments[0].rows)
    if alphabet not in (None, own):
        raise InputError(
            f"this profile holds {own} sequences, and those to align are {alphabet} sequences; "
            "if they are not, set --alphabet",
            path,
        )
    return alignments[0]


def _guessed_alphabet(files: list[AlignmentFile]) -> Alphabet:
    contents = [[row.sequence for msa in file.alignments for row in msa.rows] for file in files]
    examples = {
        guess_alphabet(sequences): file.path
        for file, sequences in zip(files, contents, strict=True)
        if sum(map(len, sequences)) >= _ENOUGH_TO_GUESS
    }
    if len(examples) > 1:
        raise InputError(
            f"{examples['protein']} holds proteins, but {examples['nucleotide']} holds "
            "nucleotides; read them apart, or set --alphabet"
        )
    return next(iter(examples), None) or guess_alphabet(s for some in contents for s in some)


def _why_no_pairs(references: References) -> str:
    families = references.by_family.values()
    if not any(family.possible_pairs for family in families):
        return "a reference alignment needs at least two sequences"
    if any(family.sample(1, 0.0, 1.0, references.seed).pairs for family in families):
        huge = any(family.possible_pairs > MAX_FAMILY_PAIRS for family in families)
        none = f"none of {MAX_FAMILY_PAIRS:,} drawn at random" if huge else "none"
        low, high = references.min_identity, references.max_identity
        return f"{none} has an identity from {low:g} to {high:g}"
    return "no two sequences have a core pair (upper-case residues in one column)"

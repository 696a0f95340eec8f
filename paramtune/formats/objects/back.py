"""Aligned rows as the objects of other libraries. `-` is a gap."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

from paramtune.errors import InputError
from paramtune.lazy import pd
from paramtune.sequences.sequence import Alphabet

Texts = Sequence[str]


def to_biopython(names: Texts, rows: Texts, descriptions: Texts | None = None) -> Any:
    """A `Bio.Align.MultipleSeqAlignment`; its property `alignment` is the newer `Alignment`."""
    from Bio.Align import MultipleSeqAlignment
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    labelled = zip(names, rows, descriptions or [""] * len(rows), strict=True)
    return MultipleSeqAlignment(
        [SeqRecord(Seq(row), name, name, description) for name, row, description in labelled]
    )


def to_biotite(rows: Texts, alphabet: Alphabet) -> Any:
    """A `biotite.sequence.align.Alignment`, which has no names, and spells RNA with T."""
    library = _installed("biotite.sequence", "biotite")
    kind = import_module("biotite.sequence.align").Alignment
    letters = [row.replace("-", "") for row in rows]
    try:
        if alphabet == "protein":
            sequences = [library.ProteinSequence(each) for each in letters]
        else:
            sequences = [library.NucleotideSequence(each.replace("U", "T")) for each in letters]
    except library.AlphabetError as error:
        raise InputError(f"biotite cannot hold these sequences: {error}") from None
    return kind(sequences, kind.trace_from_strings(list(rows)))


def to_skbio(
    names: Texts, rows: Texts, alphabet: Alphabet, descriptions: Texts | None = None
) -> Any:
    """A `skbio.TabularMSA` of `Protein`, `DNA` or `RNA`, indexed by name."""
    library = _installed("skbio", "scikit-bio")
    kind = library.RNA if any("U" in row for row in rows) else library.DNA
    kind = library.Protein if alphabet == "protein" else kind
    labelled = zip(names, rows, descriptions or [""] * len(rows), strict=True)
    try:
        sequences = [kind(row, {"id": name, "description": rest}) for name, row, rest in labelled]
    except ValueError as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"scikit-bio cannot hold these sequences: {cause}") from None
    return library.TabularMSA(sequences, index=list(names))


def to_frame(names: Texts, rows: Texts, descriptions: Texts | None = None) -> Any:
    """A pandas `DataFrame` with the columns name, row and description."""
    described = list(descriptions or [""] * len(rows))
    return pd.DataFrame({"name": list(names), "row": list(rows), "description": described})


def _installed(module: str, package: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"this needs {package}: pip install {package}") from None

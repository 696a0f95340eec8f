"""The formats of alignments, and which of them a text is in."""

from importlib import import_module

from paramtune.errors import InputError
from paramtune.formats.draft import Draft
from paramtune.formats.text import WrongKindOfFile

# Modules of `alignments`, in the order in which they are tried, and what users call them.
_FORMATS = {
    "stockholm": "Stockholm",
    "nexus": "NEXUS",
    "emboss": "EMBOSS pair output",
    "fasta": "FASTA, A2M, A3M, PIR",
    "balibase": "BAliBASE XML",
    "phylip": "PHYLIP",
    "msf": "MSF",
    "clustal": "Clustal",
    "pair_table": "a table with the columns aligned_a and aligned_b",
    "row_table": "or with the columns name and sequence",
}
_HEAD = 1 << 16


def parse(text: str, suffix: str = "") -> list[Draft]:
    """The alignments in a text of any known format."""
    if not text or text.isspace():
        raise WrongKindOfFile("the file is empty")
    for name in _FORMATS:
        module = import_module(f"paramtune.formats.alignments.{name}")
        if module.START.match(text, 0, _HEAD):
            if drafts := module.parse(text, suffix):
                return drafts
            raise InputError("the file holds no alignment")
    raise WrongKindOfFile(f"not a known format: {', '.join(_FORMATS.values())}")

"""The formats of alignments, and which of them a text is in."""

from importlib import import_module

from paramtune.errors import InputError
from paramtune.formats import unread
from paramtune.formats.draft import Draft
from paramtune.formats.text import WrongKindOfFile

# Modules, in the order in which they are tried, and what users call them.
_FORMATS = {
    "alignments.stockholm": "Stockholm",
    "alignments.nexus": "NEXUS",
    "alignments.mega": "MEGA",
    "pairwise.emboss": "EMBOSS",
    "pairwise.tmalign": "TM-align",
    "pairwise.dali": "DALI",
    "alignments.fasta": "FASTA, A2M, A3M, PIR",
    "alignments.balibase": "BAliBASE XML",
    "alignments.phylip": "PHYLIP",
    "alignments.msf": "MSF",
    "alignments.clustal": "Clustal",
    "pairwise.pair_table": "tables with the columns aligned_a and aligned_b",
    "pairwise.hit_table": "with qaln and taln",
}
# These have no mark of their own, so they come after the formats that are refused by name.
_UNMARKED = {
    "alignments.row_table": "or with name and sequence",
    "alignments.named_rows": "and lines of a name and a row",
}
_HEAD = 1 << 16


def parse(text: str, suffix: str = "") -> list[Draft]:
    """The alignments in a text of any known format."""
    if not text or text.isspace():
        raise WrongKindOfFile("the file is empty")
    for refused, formats in (unread.LOOKALIKES, _FORMATS), (unread.OTHERS, _UNMARKED):
        unread.refuse_if_among(refused, text[:_HEAD])
        for name in formats:
            module = import_module(f"paramtune.formats.{name}")
            if module.START.match(text, 0, _HEAD):
                if drafts := module.parse(text, suffix):
                    return drafts
                raise InputError("the file holds no alignment")
    known = ", ".join((_FORMATS | _UNMARKED).values())
    raise WrongKindOfFile(f"not a known format; those read are {known}")

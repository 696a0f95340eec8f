"""EMBOSS pair output (needle, water, matcher), through Biopython's parser."""

import io
import re

from paramtune.errors import InputError
from paramtune.formats.draft import Draft, truncated

START = re.compile(r"(?:[ \t]*(?:#.*)?\n)*?# Aligned_sequences:")
_RULE = "#======================================="


def parse(text: str, suffix: str = "") -> list[Draft]:
    from Bio.AlignIO.EmbossIO import EmbossIterator

    lines = text[text.find(_RULE) :].split("\n")
    tidy = "".join(line.rstrip() + "\n" for line in lines if line.strip())
    try:
        drafts = [
            Draft([str(row.id) for row in found], [str(row.seq) for row in found])
            for found in EmbossIterator(io.StringIO(tidy))
        ]
    except Exception as error:  # damaged files raise many kinds there, assertions among them
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"the EMBOSS output is truncated or damaged ({detail})") from None
    if len(drafts) < text.count("# Aligned_sequences:"):
        raise truncated("the last EMBOSS alignment has no rows")
    return drafts

"""Tell a string of residues from the path of a file, which may be missing."""

import os
import re

STANDARD_INPUT = "-"
_ROW = re.compile(r"[-A-Za-z\s.~*/?]*")
_SUFFIX = re.compile(
    r"(?<!\.)\.(?:fasta|fa[anst]?|fsa|fna|ffn|frn|mfa|afa|fastq|fq|seqs?|pep|prot|aa|nt|cds|[dr]na"
    r"|txt|text|[ct]sv|aln|ali|clu(?:stal)?|sto|stk|sth|msa|msf|phy(?:lip)?|nex(?:us)?|pir|xml"
    r"|pdb|cif|ent|gbk?|embl|gz|xz|zip|dat|out)\Z",
    re.IGNORECASE,
)
_ROOTED = re.compile(r"(?:~|\.\.?)?/[^/]")
_LONGEST_NAME = 255


def is_path(text: str) -> bool:
    """Whether it exists or is spelt like a path. Dots and slashes alone may be gaps."""
    if text == STANDARD_INPUT or os.path.exists(text):  # noqa: PTH110 - safe for long text
        return True
    if "\n" in text or text.startswith(">") or max(map(len, text.split("/"))) > _LONGEST_NAME:
        return False
    if not _ROW.fullmatch(text):
        return bool(re.search(r"[/\\]|\.\w+\Z", text))
    return bool(_SUFFIX.search(text) or _ROOTED.match(text) or re.search(r"[a-z]/", text))


def are_rows(texts: list[str]) -> bool:
    """Whether strings, given where paths are usual, can only be the rows of an alignment."""
    are_letters = all(_ROW.fullmatch(text) and not is_path(text) for text in texts)
    has_words = any(text.islower() or text.istitle() for text in texts if len(text) < 30)
    return len(texts) > 1 and are_letters and not has_words

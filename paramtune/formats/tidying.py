"""Rules that hold in every format: rows that are no sequences, and dots that mean "as above"."""

import re
from dataclasses import replace

from paramtune.errors import InputError
from paramtune.formats.draft import Draft
from paramtune.phrases import listed

# As HH-suite, PROMALS, ClustalW, JPred, RNAalifold and SELEX name them.
_ANNOTATION = re.compile(
    r"(?:ss|sa|aa)_(?:pred|conf|dssp|cons)|!(?:SS|GM)_.*|#=(?:G[CR]|RF|CS|SS|SA).*"
    r"|Conservation:|Consensus_(?:aa|ss):?|sec(?:ondary)?[._-]?str(?:uct(?:ure)?)?:?"
    r"|dssp|psipred|alifold|jnet(?:pred|conf|hmm|pssm|sol\d+)?|Lupas_\d+",
    re.IGNORECASE,
)
_CONSENSUS = re.compile(r"(?:consensus|majority)(?:[/_:]?\d*%?|_seq(?:uence)?)", re.IGNORECASE)
_MAYBE_CONSENSUS = re.compile(r".+[_.|-]consensus|cons|consensus\W.*|consensus_.*", re.IGNORECASE)
# PRANK's and PAGAN's inner nodes; then FastML's, IQ-TREE's, PAML's and others'.
_ANCESTOR = re.compile(r"#\d+#")
_MAYBE_ANCESTOR = re.compile(r"(?:N|node[ _#]*|anc(?:estor)?_?|NODE_)\d+", re.IGNORECASE)
_LEAST_SHARE_OF_DOTS = 0.2
_LEAST_DIFFERENCES = 3


def tidied(draft: Draft) -> Draft:
    """The draft without annotation rows, and with residues in place of match dots."""
    return _with_matches_spelt(draft if draft.in_table else without_annotation(draft))


def without_annotation(draft: Draft) -> Draft:
    return _without(draft, _matching(draft, _ANNOTATION), "annotation")


def without_inferred_rows(draft: Draft) -> Draft:
    """A consensus or an ancestor was computed from the other rows, so it is no reference."""
    if len(draft.rows) < 3:
        return draft
    maybe = _matching(draft, _MAYBE_CONSENSUS)  # a library of repeats holds nothing else
    consensus = _matching(draft, _CONSENSUS) | (maybe if len(maybe) == 1 else set())
    nodes = _matching(draft, _MAYBE_ANCESTOR)
    leaves = len(draft.rows) - len(nodes)
    is_tree = len(nodes) > 1 and leaves - len(nodes) in (1, 2)
    inferred = consensus | _matching(draft, _ANCESTOR) | (nodes if is_tree else set())
    if len(draft.rows) - len(inferred) < 2:
        return draft
    return _without(draft, inferred, "a consensus or inferred ancestors")


def _matching(draft: Draft, name: re.Pattern[str]) -> set[int]:
    return {index for index, each in enumerate(draft.names) if name.fullmatch(each)}


def _without(draft: Draft, dropped: set[int], reason: str) -> Draft:
    if not dropped:
        return draft
    names = listed(dict.fromkeys(draft.names[index] for index in sorted(dropped)))
    kept = draft.select(index for index in range(len(draft.rows)) if index not in dropped)
    return kept.noting(f"Left out as {reason}: the rows {names}")


def _with_matches_spelt(draft: Draft) -> Draft:
    """With match dots, the first row has none, and no other row repeats a letter of it."""
    if draft.inserts or len(draft.rows) < 2:
        return draft
    first, *others = draft.rows
    if "." in first or not any("." in row for row in others):
        return draft
    if any(len(row) != len(first) for row in others):
        return draft
    differences = dots = 0
    for row in others:
        for top, own in zip(first.upper(), row.upper(), strict=True):
            if top.isalpha():
                if own == top and own not in "NX":
                    return draft
                differences += own.isalpha()
                dots += own == "."
    is_plain = differences < _LEAST_DIFFERENCES and not any("-" in row for row in draft.rows)
    if dots < _LEAST_SHARE_OF_DOTS * (dots + differences) or (is_plain and len(first) < 20):
        if differences < 20:
            return draft
        return draft.noting("Read . as a gap, though it could mean the residue of the first row")
    return with_matches(draft, ".").noting("Read . as the residue of the first row, not as a gap")


def with_matches(draft: Draft, sign: str) -> Draft:
    """The draft with the first row's letter wherever another row has the sign."""
    first = draft.rows[0]
    if any(len(row) != len(first) for row in draft.rows):
        raise InputError("the rows differ in length", line=draft.line)
    rows = [
        "".join(top if own == sign else own for top, own in zip(first, row, strict=True))
        for row in draft.rows
    ]
    return replace(draft, rows=rows)

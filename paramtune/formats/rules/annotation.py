"""Rows that are no sequences, and rows that were computed from the others."""

import re

from paramtune.formats.draft import Draft
from paramtune.formats.text import WrongKindOfFile
from paramtune.phrases import listed

# As HH-suite, PROMALS, ClustalW, JPred and RNAalifold name them.
ANNOTATION = re.compile(
    r"(?:ss|sa|aa)_(?:pred|conf|dssp|cons)|!(?:SS|GM)_.*|#=G[CR].*|Conservation:"
    r"|Consensus_(?:aa|ss):?|sec(?:ondary)?[._-]?str(?:uct(?:ure)?)?:?"
    r"|psipred|alifold|jnet(?:pred|conf|hmm|pssm|sol\d+)?|Lupas_\d+",
    re.IGNORECASE,
)
CONSENSUS = re.compile(r"(?:consensus|majority)(?:[/_:]?\d*%?|_seq(?:uence)?)", re.IGNORECASE)
_MAYBE_CONSENSUS = re.compile(r".+[_.|-]cons(?:ensus)?|cons|consensus[\W_].*", re.IGNORECASE)
_ANCESTOR = re.compile(r"#\d+#")  # PRANK and PAGAN
_MAYBE_ANCESTOR = re.compile(r"(?:N|node[_#]*|anc(?:estor)?_?)\d+", re.IGNORECASE)
_SIGNS = re.compile(r"(?=.*[\d(<\[{])[\d()<>\[\]{}.,:_~*+-]+")
_STATES = re.compile(r"(?=.*(?:HHHH|EEEE))[-.~*HECLTSGBI]{15,}", re.IGNORECASE)
# BioMart writes these sentences in place of residues.
_PLACEHOLDER = re.compile("Sequenceunavailable|NoUTRisannotatedforthistranscript", re.IGNORECASE)
_LEAST_SHARE_OF_MAIN_STATES = 0.6


def without_annotation(draft: Draft) -> Draft:
    """Drop the rows that programs name as annotation, and those of brackets, scores or excuses."""
    if draft.paired:
        return draft
    signs = {index for index, row in enumerate(draft.rows) if _is_signs(row)}
    if signs and len(signs) == len(draft.rows):
        raise WrongKindOfFile("its rows hold scores or signs, not residues")
    draft = _without(draft, _named(draft, ANNOTATION) | signs, "annotation")
    missing = {index for index, row in enumerate(draft.rows) if _PLACEHOLDER.fullmatch(row)}
    if missing and len(missing) == len(draft.rows):
        raise WrongKindOfFile("every sequence in it is marked as unavailable")
    return _without(draft, missing, "unavailable")


def without_inferred_rows(draft: Draft) -> Draft:
    """A consensus, an ancestor or a row of secondary structure is no reference sequence."""
    states = {index for index, row in enumerate(draft.rows) if _is_states(row)}
    if states and len(states) == len(draft.rows) and not draft.paired:
        raise WrongKindOfFile("its rows hold secondary structure, not residues")
    if len(draft.rows) < 3:
        return draft
    maybe = _named(draft, _MAYBE_CONSENSUS)  # a library of repeats holds nothing else
    inferred = _named(draft, CONSENSUS) | (maybe if len(maybe) == 1 else set())
    nodes = _named(draft, _MAYBE_ANCESTOR)
    # A tree has one or two inner nodes fewer than it has leaves.
    is_tree = len(draft.rows) - 2 * len(nodes) in (1, 2) and len(nodes) > 1
    inferred |= _named(draft, _ANCESTOR) | (nodes if is_tree else set()) | states
    if len(draft.rows) - len(inferred) < 2:
        return draft
    return _without(draft, inferred, "consensus, ancestor or annotation")


def left_out(names: list[str], reason: str) -> str:
    return f"Left out as {reason}: {listed(dict.fromkeys(names))}"


def _is_signs(row: str) -> bool:
    return not row[:1].isalpha() and bool(_SIGNS.fullmatch(row))


def _is_states(row: str) -> bool:
    if row[:20].upper().strip("-.~*HECLTSGBI") or not _STATES.fullmatch(row):
        return False
    letters = [letter for letter in row.upper() if letter.isalpha()]
    main = sum(letter in "HECL" for letter in letters)
    return main >= _LEAST_SHARE_OF_MAIN_STATES * len(letters) and len(set(row)) > 1


def _named(draft: Draft, name: re.Pattern[str]) -> set[int]:
    return {index for index, each in enumerate(draft.names) if name.fullmatch(each)}


def _without(draft: Draft, dropped: set[int], reason: str) -> Draft:
    if not dropped:
        return draft
    kept = draft.select(index for index in range(len(draft.rows)) if index not in dropped)
    return kept.noting(left_out([draft.names[index] for index in sorted(dropped)], reason))

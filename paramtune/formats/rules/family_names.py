"""A family's name may be typed in several ways in one table."""

import unicodedata
from dataclasses import replace

from paramtune.formats.draft import Draft


def with_one_spelling(drafts: list[Draft]) -> list[Draft]:
    """Names that differ only in case, spacing or Unicode form all take the first spelling."""
    first: dict[str, str] = {}
    names = dict.fromkeys(draft.family for draft in drafts)
    spellings = {name: first.setdefault(_key(name), name) for name in names if name}

    def respelt(draft: Draft) -> Draft:
        if not draft.family or (usual := spellings[draft.family]) == draft.family:
            return draft
        note = f"Took {draft.family!r} for another spelling of the family {usual!r}"
        return replace(draft, family=usual).noting(note)

    return [*map(respelt, drafts)]


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())

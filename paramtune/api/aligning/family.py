"""Align a whole family, or add sequences to its alignment."""

from dataclasses import replace
from typing import Any, Never

from paramtune.api.aligning.aligned import FamilyAlignment
from paramtune.api.choice import Choice
from paramtune.api.study import Study
from paramtune.errors import InputError
from paramtune.formats.objects.sources import Source
from paramtune.formats.text import StrPath
from paramtune.models.base import Model, Progress
from paramtune.models.consistency import family
from paramtune.models.registry import FAMILY_MODEL
from paramtune.references.reading import read_profile
from paramtune.references.structures.sequences import sequences_from
from paramtune.sequences.sequence import Sequence
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.search.parallel import open_workers
from paramtune.tuning.settings import Params, given_settings

_DEFAULT_MODEL = "consistency"


def align_family(
    sequences: Source,
    *,
    add_to: Source | None = None,
    study: Study | str | None = None,
    jobs: int | None = None,
    preset: str | None = None,
    model: str | type[Model] | None = None,
    mode: str | None = None,
    matrix: StrPath | None = None,
    params: Params | None = None,
    model_file: StrPath | None = None,
    alphabet: str | None = None,
    profile: Source | None = None,
    scheduler: str | None = None,
    storage: StrPath | None = None,
    progress: Progress | None = None,
    **unknown: Never,
) -> FamilyAlignment:
    """Align many sequences at once; by default with the model `consistency`.

    Parameters
    ----------
    sequences
        A path, an open file, strings, records or the other objects of docs/formats.md. Gaps and
        case are ignored.
    add_to
        An alignment whose columns stay as they are. Its rows come first in the result.
    study, preset
        Take the model and its values from a study (or its name, with `storage`) or a preset.
    progress
        Called with the work done and its total.

    The others are as in docs/studies.md.
    """
    options = given_settings(locals())
    return aligned_family(sequences_from(sequences), add_to, progress, study, preset, options)[1]


def aligned_family(
    sequences: list[Sequence],
    add_to: Source | None,
    progress: Progress | None,
    study: Study | str | None,
    preset: str | None,
    options: dict[str, Any],
) -> tuple[Aligner, FamilyAlignment]:
    if study is None and preset is None:
        options = {"model": FAMILY_MODEL if "profile" in options else _DEFAULT_MODEL, **options}
    choice = Choice.of(options, study, preset, also=("jobs", "scheduler"))
    if choice.settings.structure:
        raise InputError("secondary structure weights the gaps of a pair, not those of a family")
    alphabet = choice.alphabet(sequences)
    known = None
    if add_to is not None:
        # A short fragment says little about its alphabet, so the known rows decide.
        is_settled = choice.settings.alphabet or choice.is_ambiguous(sequences)
        known = read_profile(add_to, None if is_settled else alphabet, all_columns=True)
    old = [row.sequence for row in known.rows] if known else []
    alphabet = choice.alphabet(old) if old else alphabet
    relatives = choice.relatives(alphabet) or known
    if choice.kind.needs_relatives:
        sequences = [replace(each, relatives=choice.needed(relatives)) for each in sequences]
    elif choice.settings.profile:
        raise InputError(f"the model {choice.kind.name} takes no profile here; use --add-to")
    aligner = choice.aligner(alphabet)
    with open_workers(choice.settings.jobs, choice.settings.scheduler) as workers:
        rows, confidence, method, _ = family.align(
            aligner.model,
            aligner.values,
            sequences,
            known=known,
            spread=workers.spread,
            progress=progress,
        )
    names, descriptions = zip(*((s.name, s.description) for s in old + sequences), strict=True)
    return aligner, FamilyAlignment([*names], rows, [*descriptions], confidence, alphabet, method)

"""Align one pair, with parameters from anywhere."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Never

from paramtune.api.choice import chosen_settings
from paramtune.api.study import Study, result_of
from paramtune.errors import InputError, unknown
from paramtune.formats.draft import residues_of
from paramtune.formats.text import StrPath
from paramtune.models.base import Model
from paramtune.references.derived import profile_sequence
from paramtune.references.reading import read_profile
from paramtune.references.secondary_structure import with_structures
from paramtune.scoring.matrix import load_matrix
from paramtune.sequences.alignment import Alignment
from paramtune.sequences.alphabet import guess_alphabet
from paramtune.sequences.sequence import Alphabet, Sequence
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.settings import Params, Settings, given_settings
from paramtune.tuning.setup import model_classes, set_up

_SETTINGS = ("model", "mode", "matrix", "params", "model_file", "alphabet", "profile", "structure")
_LONGEST_AMBIGUOUS = 100  # residues in all


def align(
    a: str | Sequence,
    b: str | Sequence | None = None,
    *,
    study: Study | str | None = None,
    preset: str | None = None,
    model: str | type[Model] | None = None,
    mode: str | None = None,
    matrix: StrPath | None = None,
    params: Params | None = None,
    model_file: StrPath | None = None,
    alphabet: str | None = None,
    profile: StrPath | None = None,
    structure: bool | StrPath | None = None,
    storage: StrPath | None = None,
    **unknown: Never,
) -> Alignment:
    """Align two sequences, or one sequence to the alignment in the file `profile`.

    Parameters
    ----------
    a, b
        Letters, or sequences from `read_sequences`. Gaps and case are ignored.
    study, preset
        Take the parameters from a study (or its name, with `storage`) or from a preset.

    The others are as in docs/studies.md.
    """
    aligner, first, second = prepare(a, b, study=study, preset=preset, **given_settings(locals()))
    return aligner.model.align(first, second, aligner.values)


def prepare(
    a: Any,
    b: Any = None,
    *,
    study: Study | str | None = None,
    preset: str | None = None,
    **options: Any,
) -> tuple[Aligner, Sequence, Sequence]:
    """The aligner, and the two sides as it needs them."""
    for name in options.keys() - {*_SETTINGS, "storage"}:
        raise unknown("setting", name, _SETTINGS)
    source = None if study is None else result_of(study, options.get("storage"))
    settings, inherited = chosen_settings(options, source, preset)
    (kind,) = model_classes(settings)
    sequences = [
        _sequence(given, name) for given, name in ((a, "a"), (b, "b")) if given is not None
    ]
    alphabet = settings.alphabet or _alphabet(sequences, kind, settings, inherited.alphabet)
    first, second = _sides(sequences, kind, settings, alphabet)
    if isinstance(settings.structure, str):
        (second,) = with_structures([second], settings.structure)
    if settings.structure and second.structure is None:
        raise InputError(
            f"{second.name} has no secondary structure; name a file of it with --structure-file"
        )
    return Aligner.of(set_up([kind], settings, alphabet, inherited)[0], settings), first, second


def _sequence(given: Any, name: str) -> Sequence:
    if not isinstance(given, str | Sequence):
        raise InputError(f"{name} must be a sequence's letters, not {type(given).__name__}")
    sequence = Sequence(name, residues_of(name, given)) if isinstance(given, str) else given
    if not sequence.residues:
        raise InputError(f"the sequence {sequence.name} is empty")
    return sequence


def _sides(
    sequences: list[Sequence], kind: type[Model], settings: Settings, alphabet: Alphabet
) -> list[Sequence]:
    guessed = None if settings.alphabet else alphabet
    family = read_profile(settings.profile, guessed) if settings.profile else None
    if family and not kind.needs_relatives:
        if not kind.accepts_profile:
            raise InputError(f"the model {kind.name} takes no profile", settings.profile)
        if len(sequences) != 1:
            raise InputError(
                f"the model {kind.name} aligns one sequence to a profile; to align two with its "
                "help, use --model profile"
            )
        return [profile_sequence(family), *sequences]
    if len(sequences) != 2:
        raise InputError("an alignment needs two sequences, and one is given")
    if kind.needs_relatives and family is None:
        raise InputError(f"the model {kind.name} needs the family's alignment; give --profile FILE")
    return [replace(each, relatives=family) for each in sequences] if family else sequences


def _alphabet(
    sequences: list[Sequence], kind: type[Model], settings: Settings, tuned_for: Alphabet | None
) -> Alphabet:
    """A short peptide can look like DNA, so whatever else is for proteins settles it."""
    guess = guess_alphabet(sequences)
    if guess == "protein" or sum(map(len, sequences)) > _LONGEST_AMBIGUOUS:
        return guess
    matrix = settings.matrix[0] if settings.matrix else settings.params.get("matrix")
    if guess not in kind.alphabets or tuned_for == "protein":
        return "protein"
    if settings.profile:
        return guess_alphabet(row.sequence for row in read_profile(settings.profile).rows)
    if matrix:
        with suppress(InputError):
            load_matrix(str(matrix), "protein")
            return "protein"
    return guess

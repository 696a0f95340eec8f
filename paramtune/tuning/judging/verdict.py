"""What a study has shown, in a few sentences."""

from collections.abc import Container, Iterator, Mapping
from itertools import groupby
from typing import Any

from paramtune.models.registry import BASELINE_MODEL
from paramtune.phrases import counted, listed
from paramtune.tuning.judging.statistics import FEWEST_GROUPS, direction, has_interval
from paramtune.tuning.outcome import Failure, Outcome

_NOUNS = {
    "f1": "F1",
    "exact": "exact recovery",
    "exact-subopt": "exact recovery with suboptimals",
    "fold-recognition": "mean reciprocal rank",
}
_NEGLIGIBLE = 0.01


def objective_noun(objective: str) -> str:
    return _NOUNS.get(objective, objective)


def finding(outcome: Outcome) -> str:
    """One of "gain", "loss", "no gain", "not proven" and "untested"."""
    if not (held_out := outcome.get("held_out")):
        return "untested"
    return "not proven" if outcome.get("gain_is_blind") else _finding(held_out)


def verdict(objective: str, model: str, outcome: Outcome, *, is_tuned: bool) -> str:
    """`is_tuned` says whether any winner's values differ from its model's defaults."""
    if not (held_out := outcome["held_out"]):
        return "Nothing was held out, so it is unknown whether these parameters are an improvement."
    winners = {fold["model"] for fold in outcome["folds"]} or {model}
    is_plain = winners == {model} == {BASELINE_MODEL} and (
        held_out.get("defaults") in (None, held_out["baseline"])
    )
    if is_plain and not is_tuned:
        sentences = ["No gain: the search kept the defaults."]
    elif is_plain:
        sentences = [_against("the tuned parameters", "the defaults", objective, outcome)]
    else:
        subject = f"{'tuned' if is_tuned else 'untuned'} {model}"
        if winners != {model}:
            subject = f"the winners of the folds ({', '.join(sorted(winners))})"
        sentences = [_against(subject, "the baseline", objective, outcome)]
        if is_tuned and held_out.get("defaults") not in (None, held_out["baseline"]):
            sentences.append(_tuning(held_out))
    sentences += failure_sentences(outcome.get("failures", []), winners)
    if (preset := outcome["preset"]) and direction(preset) < 0:
        name = f"The preset {preset['name']} ({preset['matrix']})"
        sentences.append(f"{name} does better, by {_points(preset['gain'])}.")
    if seen := outcome["overlap"]:
        sentences.append(
            f"The model's weights were trained on sequences of {counted(seen, 'held-out pair')}, "
            "which may flatter it."
        )
    return " ".join(sentences)


def failure_sentences(failures: list[Failure], models: Container[str]) -> Iterator[str]:
    for (model, is_tuned), some in groupby(sorted(failures, key=_aligner), _aligner):
        if model in models:
            reasons = dict(sorted((failure["family"], failure["reason"]) for failure in some))
            yield (
                f"{'The program' if is_tuned else 'With its defaults,'} {model} failed on "
                f"{counted(len(reasons), 'held-out family')} ({listed(reasons)}), whose pairs "
                f"count as not aligned: {next(iter(reasons.values())).rstrip('.')}."
            )


def interval_text(comparison: Mapping[str, Any]) -> str:
    low, high = (signed(end) for end in comparison["ci95"])
    return f"95% interval {low} to {high}"


def signed(gain: float) -> str:
    """In points."""
    return f"{round(100 * gain, 1) + 0.0:+.1f}"


def tuning_of(held_out: Mapping[str, Any]) -> dict[str, Any]:
    """The tuned against the untuned model, with the keys of a comparison."""
    keys = "gain", "ci95", "p_value"
    return {key: held_out[f"tuning_{key}"] for key in keys} | {"groups": held_out["groups"]}


def _aligner(failure: Failure) -> tuple[str, bool]:
    return failure["model"], failure["tuned"]


def _finding(comparison: Mapping[str, Any]) -> str:
    if not has_interval(comparison):
        return "not proven"
    if sign := direction(comparison):
        return "gain" if sign > 0 else "loss"
    return "no gain" if comparison["ci95"][1] < _NEGLIGIBLE else "not proven"


def _against(subject: str, rival: str, objective: str, outcome: Outcome) -> str:
    held_out = outcome["held_out"]
    assert held_out
    s, be = ("", "are") if subject.startswith("the ") else ("s", "is")
    size = f"{_points(held_out['gain'])} of held-out {objective_noun(objective)}"
    lead = f"{subject} {be} {size} {'behind' if held_out['gain'] < 0 else 'ahead of'} {rival}"
    if outcome["gain_is_blind"]:
        return (
            f"Not proven: {lead}, but may be no better than {rival} at aligning, since neither "
            "does clearly better on these sequences than on shuffled ones."
        )
    if not has_interval(held_out):
        return (
            f"Not proven: {lead}, but too few independent groups were held out to tell that from "
            f"chance; it takes {FEWEST_GROUPS}."
        )
    interval = interval_text(held_out)
    return {
        "gain": f"Gain: {subject} beat{s} {rival} by {size} ({interval}).",
        "loss": f"Loss: {subject} {be} no better than {rival}, and lose{s} {size} ({interval}).",
        "no gain": f"No gain: {subject} {be} no better than {rival}, or by less than a point "
        f"({interval}).",
        "not proven": f"Not proven: {lead}, which could be chance "
        f"({interval}, p = {held_out['p_value']:.2g}).",
    }[_finding(held_out)]


def _tuning(held_out: Mapping[str, Any]) -> str:
    tuning, method = tuning_of(held_out), signed(held_out["defaults"] - held_out["baseline"])
    judgement = {
        "gain": "a proven gain",
        "loss": "a proven loss",
        "no gain": "so the defaults will do",
        "not proven": "which could be chance",
    }[_finding(tuning)]
    return f"The method itself gives {method} and tuning {signed(tuning['gain'])}, {judgement}."


def _points(gain: float) -> str:
    return f"{100 * abs(gain):.1f} points"

"""Score the winner and the baseline on the held-out side, once the search is over."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from paramtune.errors import InputError, ParamtuneWarning
from paramtune.models.base import Model, Setup
from paramtune.models.registry import FAMILY_MODEL, model_class
from paramtune.sequences.pair import Pair
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.data.sides import Sides
from paramtune.tuning.general.presets import presets
from paramtune.tuning.judging.examples import examples, item_table
from paramtune.tuning.judging.overlap import overlap
from paramtune.tuning.judging.statistics import compare, direction
from paramtune.tuning.judging.verdict import verdict
from paramtune.tuning.outcome import Outcome
from paramtune.tuning.plan import Plan
from paramtune.tuning.search.objectives import (
    FOLD_RECOGNITION,
    OBJECTIVES,
    Figures,
    Item,
    rank_table,
)
from paramtune.tuning.search.parallel import Workers
from paramtune.tuning.search.trial import Trial, finished_winner

_GRADED = ("recall", "precision", "f1")
_LEAST_SIGNAL = 0.01


def conclude(
    plan: Plan, trials: list[Trial], fold_trials: list[list[Trial]], workers: Workers
) -> Outcome:
    scorer, data = _Scorer(plan, workers), plan.data
    best, train = finished_winner(trials), data.main.train
    outcome: Outcome = {
        "trials": len(trials),
        "train": {
            "pairs": len(train),
            "tuned": best.raw,
            "baseline": float(scorer.figures(scorer.baseline, train).mean()),
        },
        "held_out": None,
        "preset": None,
        "folds": [scorer.aligner(finished_winner(each)).describe() for each in fold_trials],
        "family": scorer.family(data.family) if data.family else None,
    }
    rounds = list(zip(data.folds, fold_trials, strict=True)) or [(data.main, trials)]
    if rounds[0][0].test:
        outcome |= scorer.held_out(
            [(sides, scorer.aligner(finished_winner(t))) for sides, t in rounds]
        )
    held = [item for sides, _ in rounds for item in sides.test]
    outcome["overlap"] = overlap(plan.spaces[best.model].model, held)
    outcome["verdict"] = verdict(plan.objective, outcome)
    return outcome


def _shuffled(pairs: list[Any], seed: int) -> list[Item]:
    rng = np.random.default_rng(seed)
    letters = ("".join(rng.permutation(list(pair.b.residues))) for pair in pairs)
    return [replace(p, b=replace(p.b, residues=b)) for p, b in zip(pairs, letters, strict=True)]


class _Scorer:
    def __init__(self, plan: Plan, workers: Workers) -> None:
        self._plan, self._workers = plan, workers
        self.baseline = Aligner(plan.baseline, plan.baseline.complete())

    def aligner(self, trial: Trial) -> Aligner:
        return Aligner.of_trial(self._plan.spaces[trial.model], trial)

    def figures(self, aligner: Aligner, items: list[Item]) -> Figures:
        return self._batch(aligner.model, items, [aligner.values])[0]

    def held_out(self, rounds: list[tuple[Sides, Aligner]]) -> Outcome:
        """Each round's held-out items are scored by the winner of its own training side."""
        items = [item for sides, _ in rounds for item in sides.test]
        aligners = [aligner for sides, aligner in rounds for _ in sides.test]
        groups = np.concatenate([sides.groups for sides, _ in rounds])
        tuned = np.concatenate([self.figures(aligner, sides.test) for sides, aligner in rounds])
        baseline = self.figures(self.baseline, items)
        comparison = compare(tuned, baseline, groups, self._plan.settings.seed)
        if self._plan.objective == FOLD_RECOGNITION:
            comparison["ranks"] = {"tuned": rank_table(tuned), "baseline": rank_table(baseline)}
        gain_is_blind = direction(comparison) > 0 and not (
            self._beats_shuffled([(sides, self.baseline) for sides, _ in rounds], baseline, groups)
            or self._beats_shuffled(rounds, tuned, groups)
        )
        return {
            "held_out": comparison,
            "gain_is_blind": gain_is_blind,
            "preset": self._against_preset([sides for sides, _ in rounds], tuned, groups),
            "items": item_table(items, tuned, baseline),
            "examples": examples(items, aligners, self.baseline, tuned, baseline),
        }

    def family(self, sides: Sides) -> dict[str, Any] | None:
        """What the model that learns from the family's alignment reaches with its defaults."""
        kind, setup = model_class(FAMILY_MODEL), self.baseline.model.setup
        if setup.alphabet not in kind.alphabets or self._plan.objective == "exact-subopt":
            return None
        model = kind(replace(setup, mode=setup.mode if setup.mode in kind.modes else kind.modes[0]))
        pairs = sides.test or sides.train
        try:
            figures = self.figures(Aligner(model, model.complete()), pairs)
        except InputError as error:  # a hint must not cost the study its outcome
            warnings.warn(f"the model {model.name} was not tried: {error}", ParamtuneWarning, 1)
            return None
        return {
            "model": model.name,
            "pairs": len(pairs),
            "held_out": bool(sides.test),
            "figure": float(figures.mean()),
            "baseline": float(self.figures(self.baseline, pairs).mean()),
            "overlap": overlap(model, pairs),
        }

    def _beats_shuffled(
        self, rounds: list[tuple[Sides, Aligner]], figures: Figures, groups: Any
    ) -> bool:
        """Dear gaps recover some of any alignment near the diagonal, even of random sequences."""
        if self._plan.objective not in _GRADED:
            return True
        seed = self._plan.settings.seed
        blind = [self.figures(aligner, _shuffled(sides.test, seed)) for sides, aligner in rounds]
        return compare(figures, np.concatenate(blind), groups, seed)["ci95"][0] > _LEAST_SIGNAL

    def _against_preset(
        self, rounds: list[Sides], tuned: Figures, groups: Any
    ) -> dict[str, Any] | None:
        setup = self.baseline.model.setup
        candidates = presets(setup.mode)
        if not candidates or setup.alphabet != "protein" or not isinstance(rounds[0].test[0], Pair):
            return None
        model = model_class(candidates[0].model)(Setup(setup.mode, edition=setup.edition))
        batch = [model.complete(preset.values) for preset in candidates]

        def best_on(items: list[Item]) -> int:
            return int(self._batch(model, items, batch).mean(axis=1).argmax())

        chosen = [best_on(sides.train) for sides in rounds]
        aligners = (Aligner(model, batch[index]) for index in chosen)
        figures = np.concatenate([*map(self.figures, aligners, (sides.test for sides in rounds))])
        comparison = compare(tuned, figures, groups, self._plan.settings.seed)
        usual = candidates[max(chosen, key=chosen.count)]
        return {
            "name": usual.name,
            "matrix": usual.values["matrix"],
            "figure": comparison["baseline"],
            **{key: comparison[key] for key in ("gain", "ci95", "p_value")},
        }

    def _batch(self, model: Model, items: list[Item], batch: list[Any]) -> Figures:
        return self._workers.measure(OBJECTIVES[self._plan.objective], model, items, batch)

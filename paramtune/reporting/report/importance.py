"""Which parameters set the best trials apart, by Optuna's PED-ANOVA (Watanabe et al. 2023)."""

import random

import optuna
import pandas as pd

from paramtune.reporting.report.tables import searched_models, varied
from paramtune.tuning.result import Result
from paramtune.tuning.search.strategies import distributions
from paramtune.tuning.storage.opening import quiet_optuna

FEWEST_TRIALS = 20  # so that the best tenth is at least two

_BEST_SHARE = 0.1
_MOST_TRIALS = 5000  # a sample of more says the same, and Optuna is slow to take them in


def importance(study: Result) -> pd.DataFrame:
    shares = {model: _shares(study, model) for model in searched_models(study)}
    rows = [(model, *share) for model, own in shares.items() for share in own.items()]
    return pd.DataFrame(rows, columns=["model", "parameter", "importance"])


def _shares(study: Result, model: str) -> dict[str, float]:
    """Pruned trials count with their estimates; without them, no bad value would show."""
    trials, names = study.trials_of(model), varied(study, model)
    if len(names) < 2 or len(trials) < FEWEST_TRIALS:
        return {}
    if len(trials) > _MOST_TRIALS:
        trials = random.Random(0).sample(trials, _MOST_TRIALS)
    accuracy = sorted(trial.raw for trial in trials)
    if accuracy[0] == accuracy[-1 - int(_BEST_SHARE * len(accuracy))]:
        return {}  # the best trials tie with the worst
    axes = distributions(study.record.dimensions(model))
    with quiet_optuna():
        copy = optuna.create_study(direction="maximize")
        copy.add_trials(
            optuna.trial.create_trial(params=dict(t.params), distributions=axes, value=t.raw)
            for t in trials
        )
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=_BEST_SHARE)
        return optuna.importance.get_param_importances(copy, evaluator=evaluator, params=names)

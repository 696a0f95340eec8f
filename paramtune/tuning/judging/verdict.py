"""The one sentence that says what a study has shown."""

from paramtune.tuning.judging.statistics import direction
from paramtune.tuning.outcome import Outcome

_NOUNS = {
    "f1": "F1",
    "exact": "exact recovery",
    "exact-subopt": "exact recovery with suboptimals",
    "fold-recognition": "mean reciprocal rank",
}


def objective_noun(objective: str) -> str:
    return _NOUNS.get(objective, objective)


def verdict(objective: str, outcome: Outcome) -> str:
    held_out = outcome["held_out"]
    if held_out is None:
        return "Nothing was held out, so it is unknown whether these parameters are an improvement."
    if outcome["gain_is_blind"]:
        return (
            "The tuned parameters are no better than the defaults at aligning: they do as well on "
            "shuffled sequences, so these references show no signal to tune on."
        )
    size = f"{100 * abs(held_out['gain']):.1f} points of held-out {objective_noun(objective)}"
    sign = direction(held_out)
    sentence = {
        1: f"The tuned parameters beat the defaults by {size}",
        0: "The tuned parameters are no better than the defaults, as far as the held-out data show",
        -1: f"The tuned parameters are no better than the defaults: they lose {size}",
    }[sign]
    if preset := outcome["preset"]:
        name = f"the preset {preset['name']} ({preset['matrix']})"
        sentence += {
            1: f"; they {'also' if sign > 0 else 'do'} beat {name}",
            0: f"; they are not clearly better or worse than {name}",
            -1: f"; {name} does better than they do",
        }[direction(preset)]
    if outcome["overlap"]:
        sentence += "; but the model was trained on some of these sequences, which flatters it"
    return sentence + "."

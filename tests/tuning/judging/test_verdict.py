import pytest

from paramtune.tuning.judging.verdict import finding, verdict


def outcome(gain, low, high, p=0.01, **more):
    held_out = {"groups": 20, "baseline": 0.5, "gain": gain, "ci95": [low, high], "p_value": p}
    rest = {"gain_is_blind": False, "preset": None, "overlap": 0, "folds": []}
    return {"held_out": held_out | more, **rest}


@pytest.mark.parametrize(
    ("figures", "start"),
    [
        ((0.03, 0.01, 0.05), "Gain: the tuned parameters beat the defaults by 3.0 points"),
        ((-0.03, -0.05, -0.01), "Loss: the tuned parameters are no better than the defaults, and"),
        ((0.001, -0.004, 0.006, 0.7), "No gain: "),
        ((0.15, -0.01, 0.31, 0.06), "Not proven: the tuned parameters are 15.0 points"),
        ((0.03, 0.001, 0.06, 0.08), "Not proven: "),
        ((0.15, -1.0, 1.0, 1.0), "Not proven: the tuned parameters are 15.0 points"),
    ],
)
def test_not_proven_and_no_gain_differ(figures, start):
    text = verdict("recall", "affine", outcome(*figures), is_tuned=True)
    assert text.startswith(start)
    assert text.lower().startswith(finding(outcome(*figures)))
    assert ("interval" in text) == (figures[1] != -1)
    assert ("no better" in text) == start.startswith(("Loss", "No gain"))


def test_tuning_does_not_get_the_models_credit():
    tuning = {"tuning_gain": 0.002, "tuning_ci95": [-0.003, 0.007], "tuning_p_value": 0.4}
    found = outcome(0.122, 0.09, 0.15, defaults=0.62, **tuning)
    assert verdict("recall", "context", found, is_tuned=True).endswith(
        "The method itself gives +12.0 and tuning +0.2, so the defaults will do."
    )
    untuned = verdict("recall", "context", found, is_tuned=False)
    assert untuned.startswith("Gain: untuned context beats the baseline by 12.2 points")
    assert "tuning" not in untuned


def test_folds_with_other_winners_are_not_credited_to_the_final_one():
    found = outcome(0.1, 0.05, 0.15) | {"folds": [{"model": "mafft"}, {"model": "context"}]}
    text = verdict("recall", "context", found, is_tuned=True)
    assert "the winners of the folds (context, mafft) beat the baseline" in text


@pytest.mark.parametrize("figures", [(0.03, -0.02, 0.08, 0.3), (-0.03, -0.05, -0.01)])
def test_nothing_is_called_a_proven_gain_under_another_heading(figures):
    tuning = {"tuning_gain": 0.157, "tuning_ci95": [0.1, 0.2], "tuning_p_value": 0.001}
    found = outcome(*figures, defaults=0.5 + figures[0] - 0.157, **tuning)
    text = verdict("recall", "mafft", found, is_tuned=True)
    assert text.endswith("tuning +15.7, so it does better than with its own defaults.")

"""Table 1 and figures 2 and 3 of Elnour, Abd Latif and Isnin: scores from P_G and P_S."""

import paramtune
from paramtune.models.pair_hmm.process import PairProcess
from studies.papers.pair_hmm_table import TABLE
from studies.papers.run import COLOURS, panels, table


def experiment(run):
    # The paper does not name its sequences. D′ is that of one pair of transfer RNAs.
    references = paramtune.read_references(run.data / "rfam", pairs_per_family=50)
    pair = references.only(["tRNA"]).pairs[0]
    results = [_computed(run, references, pair, row) for row in TABLE]
    rows = [
        {"Row": number, "P_G": row.witness[0], "P_S": row.witness[1]}
        | {name: f"{value:.2f}" for name, value in result.items()}
        | {"Paper's D′": f"{row.d_max:g}"}
        for number, (row, result) in enumerate(zip(TABLE, results, strict=True), 1)
    ]
    yield table(f"Table 1, with D′ of {pair.a.name} and {pair.b.name}", rows)
    largest = max(
        abs(result[name] - printed)
        for row, result in zip(TABLE, results, strict=True)
        for name, printed in zip("δελη", row.scores, strict=True)
    )
    yield f"δ, ε, λ and η differ from the printed values by at most {largest:.4f}."
    yield run.save(_plots(results), "pair-hmm-eta")


def _computed(run, references, pair, row):
    process = PairProcess(*row.witness, letters=4)
    scores = process.log_probabilities
    params = {"p_gap": process.p_gap, "p_substitution": process.p_substitution, "form": "paper"}
    best = paramtune.align(pair.a, pair.b, model="pair-hmm", params=params).score
    residues = len(pair.a) + len(pair.b)
    return {
        "δ": scores.match,
        "ε": scores.mismatch,
        "λ": scores.gap,
        "η": scores.eta,
        "η′": process.eta_prime,
        "Recall": run.evaluate(references, model="pair-hmm", params=params).recall,
        "D′": (best - scores.match / 2 * residues) / (scores.match - scores.mismatch),
    }


def _plots(results):
    figure, (identity, maximum, recall) = panels(3)
    results = sorted(results, key=lambda result: result["η"])
    eta = [result["η"] for result in results]
    for axis, name in (identity, "η′"), (maximum, "D′"), (recall, "Recall"):
        axis.plot(eta, [result[name] for result in results], ".-", color=COLOURS[0], label="here")
        axis.set(xlabel="η", ylabel=name)
    printed = sorted((row.scores[-1], row.d_max) for row in TABLE)
    maximum.plot(*zip(*printed, strict=True), ".-", color=COLOURS[1], label="paper")
    maximum.set_yscale("symlog")
    maximum.legend(frameon=False)
    recall.axvspan(0, 0.5, color="0.92", linewidth=0)
    return figure

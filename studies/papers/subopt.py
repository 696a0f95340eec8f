"""SubOpt's four tables and its entropy plot, on ten BAliBASE families of low identity."""

from collections import Counter

import numpy as np

import paramtune
from studies.papers.run import COLOURS, p_value, panels, table

# The paper does not name its ten. These are the ten shortest of reference 1 under 25% identity.
FAMILIES = "1aboA 1idy 1r69 1tvxA 1ubi 1wit 2trx 1bbt3 1havA 1uky"
SH3_PAIR = "1ihvA", "1pht"
# The paper's gap of length k scores -(α + β·(k - 1)).
ALPHA, BETA, ALPHAS, BETAS = 14, 2, range(2, 17, 2), range(1, 7)
MAX_DISTANCE = 60
METHODS = {"subopt": "SubOpt", "zuker": "Zuker", "sample": "Sampling"}


def experiment(run):
    files = {name: run.data / "balibase2" / f"{name}_ref1.fasta" for name in FAMILIES.split()}
    file_of = {
        pair: path
        for path in files.values()
        for pair in paramtune.read_references(path, pairs_per_family=0).pairs
    }
    alternatives = {pair: _k_alignments(pair, ALPHA, BETA, None) for pair in file_of}
    yield _recovered_by_distance(alternatives)
    yield _recovered_by_penalty(list(file_of))
    yield _against_the_optimum(alternatives)

    path = files["1aboA"]
    by_name = {sequence.name: sequence for sequence in paramtune.read_sequences(path)}
    sh3 = _ensemble(*(by_name[name] for name in SH3_PAIR))
    yield _variability(f"Table 4: {' and '.join(SH3_PAIR)}", [(sh3, path)])
    yield run.save(_entropy_plot(sh3, path), "subopt-entropy")
    every = [(_ensemble(pair.a, pair.b), path) for pair, path in file_of.items()]
    yield _variability(f"Table 4 as means over all {len(every)} pairs", every)


def _ensemble(a, b, alpha=ALPHA, beta=BETA, **options):
    params = {"gap_open": alpha - beta, "gap_extend": beta}
    return paramtune.subopt(a, b, matrix="BLOSUM45", params=params, **options)


def _k_alignments(pair, alpha, beta, max_distance):
    """The partners in the one k-alignment at each distance from the optimum."""
    alignments = _ensemble(pair.a, pair.b, alpha, beta, max_distance=max_distance).k_alignments()
    return {k: alignment.partner for k, alignment in alignments.items()}


def _first_recovery(pair, partners):
    """The least distance whose k-alignment holds every core pair, or None."""
    return next(
        (k for k in sorted(partners) if pair.count(partners[k])[0] == pair.core_pairs), None
    )


def _recovered_by_distance(alternatives):
    nearest = [_first_recovery(pair, partners) for pair, partners in alternatives.items()]
    tally = Counter(sorted(k for k in nearest if k is not None))
    return table(
        f"Table 1: of {len(nearest)} references, those first recovered at distance k",
        [{"k": "References", **tally, "All": tally.total()}],
    )


def _recovered_by_penalty(pairs):
    def recovered(alpha, beta):
        if alpha < beta:
            return "–"  # a negative opening cost
        nearest = (_first_recovery(p, _k_alignments(p, alpha, beta, MAX_DISTANCE)) for p in pairs)
        return sum(k is not None for k in nearest)

    return table(
        f"Table 2: references recovered at a distance of at most {MAX_DISTANCE}",
        [{"β \\ α": beta, **{alpha: recovered(alpha, beta) for alpha in ALPHAS}} for beta in BETAS],
    )


def _against_the_optimum(alternatives):
    def core_pairs(pair, partner):
        return pair.count(partner)[0]

    def nearness(pair, partner):
        """Minus the trace distance to the whole reference."""
        differs = partner != pair.partner
        return -np.sum(partner[differs] >= 0) - np.sum(pair.partner[differs] >= 0)

    def share(k, measure, least):
        changes = [
            measure(pair, partners[k]) - measure(pair, partners[0])
            for pair, partners in alternatives.items()
            if k in partners
        ]
        return f"{100 * np.mean(np.greater_equal(changes, least)):.0f}"

    outcomes = {
        "Nearer to the reference": (nearness, 1),
        "At least as near": (nearness, 0),
        "More core pairs": (core_pairs, 1),
        "At least as many": (core_pairs, 0),
    }
    return table(
        "Table 3: the k-alignment against the optimum, in % of references",
        [
            {"k": name, **{k: share(k, *how) for k in range(1, 13)}}
            for name, how in outcomes.items()
        ],
    )


def _variability(title, ensembles):
    figures = {method: [] for method in METHODS}
    for ensemble, path in ensembles:
        for method, alignments in ensemble.sets().items():
            correlations = ensemble.core_correlation(alignments, path)
            figures[method].append((ensemble.diversity(alignments), *correlations))
    # Where the entropy is the same at every position, it tells nothing about the core.
    figures = {method: np.nan_to_num(rows) for method, rows in figures.items()}
    rows = []
    for method, own in figures.items():
        diversity, first, second = (f"{mean:.2f}" for mean in own.mean(axis=0))
        row = {"Diversity": diversity, "Correlation 1": first, "Correlation 2": second}
        if len(ensembles) > 1:
            row["p"] = p_value(own[:, 1:].mean(axis=1), figures["subopt"][:, 1:].mean(axis=1))
        rows.append({"Method": METHODS[method], **row})
    return table(title, rows)


def _entropy_plot(ensemble, path):
    figure, axes = panels(2)
    (msa,) = paramtune.read_references(path).alignments
    cores = {row.sequence.name: row.core for row in msa.rows}
    for axis, side, name in zip(axes, "ab", SH3_PAIR, strict=True):
        for position in np.flatnonzero(cores[name]) + 1:
            axis.axvspan(position - 0.5, position + 0.5, color="0.92", linewidth=0)
        for (method, alignments), colour in zip(ensemble.sets().items(), COLOURS, strict=True):
            own = ensemble.entropy(alignments).query(f"sequence == '{side}'")
            axis.plot(own["position"], own["entropy"], color=colour, label=METHODS[method])
        axis.set(xlabel=f"Position in {name} (core shaded)", ylabel="Entropy (nats)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure

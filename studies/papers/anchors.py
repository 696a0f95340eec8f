"""The table of Sunyaev et al.: anchors against Smith-Waterman, for sequences and profiles.

benchmarks/anchors.py measures the speed of the same methods.
"""

from paramtune import read_references
from paramtune.models.affine import Affine
from paramtune.models.anchors import Anchors
from studies.papers.run import p_value, table

FAMILIES = """1idy 1tvxA 1aboA 1tgxA 1r69 1ubi 1csy 2trx 1wit 1uky 1havA 2hsdA 1sbp 2pia kinase
    1ped 4enl 1ajsA 1cpt 2myr 1pamA"""
METHODS = {
    "Smith-Waterman": (Affine, {"matrix": "GONNET", "gap_open": 15, "gap_extend": 1}),
    "`anchors`, α 17, β 1": (Anchors, {"link_open": 17, "link_extend": 1}),
    "`anchors`, defaults": (Anchors, {}),
}


def paper_references(data):
    files = [data / "balibase2" / f"{name}_ref1.fasta" for name in FAMILIES.split()]
    return read_references(files, pairs_per_family=0)


def experiment(run):
    references = paper_references(run.data)
    for task, leave_one_out in ("Sequences", False), ("Profiles", True):
        settings = {"mode": "local", "leave_one_out": leave_one_out}
        results = {
            label: run.evaluate(references, model=model, params=params, **settings).pairs
            for label, (model, params) in METHODS.items()
        }
        yield table(f"{task}: accuracy / confidence in %", _rows(results))


def _rows(results):
    def row(name, pairs, cells):
        return {"Family": name, "Pairs": pairs, **dict(zip(results, cells, strict=True))}

    def percent(means):
        return f"{100 * means['recall']:.1f} / {100 * means['precision']:.1f}"

    measures = ["recall", "precision"]
    by_family = [pairs.groupby("family")[measures].mean() for pairs in results.values()]
    sizes = next(iter(results.values())).groupby("family").size()
    baseline = by_family[0]
    return [
        *(
            row(name, size, (percent(m.loc[name]) for m in by_family))
            for name, size in sizes.items()
        ),
        row("All", sizes.sum(), (percent(pairs[measures].mean()) for pairs in results.values())),
        row("Families ahead", "", (" / ".join(map(str, (m > baseline).sum())) for m in by_family)),
        row(
            "p, over families",
            "",
            (" / ".join(p_value(m[name], baseline[name]) for name in measures) for m in by_family),
        ),
    ]

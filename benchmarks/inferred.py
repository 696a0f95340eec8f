"""What tuning on an inferred reference truly gains, beside tuning on the true one.

    python -m benchmarks.inferred [FAMILIES]     # from each set; 12 by default
    python -m benchmarks.inferred --thresholds   # on other families than those

`study --matrix learn` gets half of a family, unaligned or as its true alignment. The winner is then
scored on the true alignment of the other half. Gains are points of recall over the baseline.
"""

import sys
import warnings
from unittest.mock import patch

import numpy as np

import paramtune
from benchmarks.common import DATA, study
from paramtune.tuning.data import inference
from studies import evolved

SETS = "BAliBASE", "Pfam", "HOMSTRAD", "Rfam", "simulated"
WITH_TRAINING_FAMILIES = "BAliBASE", "HOMSTRAD", "simulated"  # the others are too small to split
THRESHOLDS = 0.0, 0.3, 0.5, 0.7, 0.9
FEWEST_ROWS, MOST_ROWS, LONGEST = 12, 60, 300


def alignments(name):
    """Those of enough rows, in a seeded order."""
    if name == "simulated":
        given = [
            c for identity in (50, 35) for c in evolved.conditions("protein", identity, (7, 8))
        ]
        read = [paramtune.read_references(evolved.evolved(each, 32, 200)) for each in given]
    else:
        sources = {
            "BAliBASE": sorted(DATA.glob("balibase3/all-fasta/BBS[123]*")),
            "Pfam": DATA / "pfam",
            "HOMSTRAD": DATA / "homstrad",
            "Rfam": DATA / "rfam",
        }
        read = [paramtune.read_references(sources[name], pairs_per_family=100)]
    found = [
        (references, msa)
        for references in read
        for msa in references.alignments
        if len(msa.rows) >= FEWEST_ROWS
        if name not in WITH_TRAINING_FAMILIES or np.mean([len(r.core) for r in msa.rows]) <= LONGEST
    ]
    return [found[k] for k in np.random.default_rng(0).permutation(len(found))]


def halves(name, count, *, training):
    found = alignments(name)
    if name in WITH_TRAINING_FAMILIES:
        found = found[training::2]
    for references, msa in found[:count]:
        rows = np.random.default_rng(0).permutation(len(msa.rows))[:MOST_ROWS]
        yield [references.with_alignments([msa.select(half)]) for half in np.array_split(rows, 2)]


def tuned(known, other, *, is_inferred, **settings):
    """The true and the stated gain. A family that is refused keeps the baseline."""
    given = [row.sequence for row in known.alignments[0].rows] if is_inferred else known
    try:
        made = study(
            given, unaligned=is_inferred, matrix="learn", pairs_per_family=150, jobs=1, **settings
        )
    except paramtune.InputError as error:
        print(f"{known.families[0]}: {error}", file=sys.stderr)
        return 0.0, np.nan
    recalls = [paramtune.evaluate(other, study=each, jobs=1).recall for each in (made, None)]
    stated = made.held_out["gain"] if made.held_out else np.nan
    return 100 * (recalls[0] - recalls[1]), 100 * stated


def mean(gains):
    gains = gains[~np.isnan(gains)]
    return f"{gains.mean():+.1f} ± {gains.std(ddof=1) / np.sqrt(len(gains)):.1f}"


def compare(count):
    print("| Set | Families | True reference | Inferred | Share | Stated agreement gain |")
    rows = {}
    for name in SETS:
        rows[name] = [
            (tuned(*two, is_inferred=False)[0], *tuned(*two, is_inferred=True))
            for two in halves(name, count, training=False)
        ]
        show(name, rows[name])
    show("all", [row for each in rows.values() for row in each])


def show(name, rows):
    true, inferred, stated = np.array(rows).T
    cells = name, len(rows), mean(true), mean(inferred), f"{inferred.sum() / true.sum():.0%}"
    print("|", " | ".join(map(str, [*cells, mean(stated)])), "|", flush=True)


def thresholds(count=8):
    print("Set, true reference, and confidences from", *THRESHOLDS)
    for name in WITH_TRAINING_FAMILIES:
        rows = []
        for two in halves(name, count, training=True):
            rows.append([tuned(*two, is_inferred=False, holdout=0)[0]])
            for threshold in THRESHOLDS:
                with patch.object(inference, "CONFIDENT", threshold):
                    rows[-1].append(tuned(*two, is_inferred=True, holdout=0)[0])
        print(name, *map(mean, np.array(rows).T), sep="   ", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", paramtune.ParamtuneWarning)
    if "--thresholds" in sys.argv:
        thresholds()
    else:
        compare(int(sys.argv[1]) if sys.argv[1:] else 12)

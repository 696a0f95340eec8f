"""Biopython's `PairwiseAligner`."""

from paramtune.programs.layout import number
from paramtune.programs.python_module import Parts, library
from paramtune.programs.scheme import Scheme


def _parts(scheme: Scheme) -> Parts:
    gaps = {"gap": scheme.inner}
    if scheme.ends_a != scheme.ends_b:
        gaps |= {"end_deletion": scheme.ends_a, "end_insertion": scheme.ends_b}
    elif scheme.ends_a != scheme.inner:
        gaps |= {"end_gap": scheme.ends_a}
    setup = [
        f'aligner = PairwiseAligner(mode="{"local" if scheme.mode == "local" else "global"}")',
        "aligner.substitution_matrix = substitution_matrices.Array(LETTERS, 2, np.array(SCORES))",
    ]
    for kind, gap in gaps.items():
        setup.append(f"aligner.open_{kind}_score = {number(-gap.first)}")
        setup.append(f"aligner.extend_{kind}_score = {number(-gap.extend)}")
    return Parts(
        ["import numpy as np", "from Bio.Align import PairwiseAligner, substitution_matrices"],
        setup,
        ["return aligner.align(a, b)"],
        ["best = next(iter(align(a, b)), None)", 'return (best[0], best[1]) if best else ("", "")'],
        "aligner.score(str(a).upper(), str(b).upper())",
    )


BIOPYTHON = library("biopython", _parts, has_end_costs=True)

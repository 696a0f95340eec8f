"""scikit-bio's `pair_align`."""

from paramtune.programs.layout import number
from paramtune.programs.python_module import Parts, library
from paramtune.programs.scheme import Scheme


def _parts(scheme: Scheme) -> Parts:
    free_a, free_b = scheme.free_ends
    ends = f"free_ends={free_a if free_a == free_b else (free_b, free_a)}"
    mode = 'mode="local"' if scheme.mode == "local" else f'mode="global", {ends}'
    costs = f"gap_cost=({number(scheme.inner.open)}, {number(scheme.inner.extend)})"
    return Parts(
        [
            "import numpy as np",
            "from skbio import SubstitutionMatrix",
            "from skbio.alignment import pair_align",
        ],
        ["matrix = SubstitutionMatrix(LETTERS, np.array(SCORES, np.float64))"],
        [f"return pair_align(a, b, {mode}, sub_score=matrix, {costs})"],
        [
            "paths = align(a, b).paths",
            'return tuple(paths[0].to_aligned((a, b))) if paths else ("", "")',
        ],
    )


SCIKIT_BIO = library("scikit-bio", _parts)

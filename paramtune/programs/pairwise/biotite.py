"""biotite's `align_optimal`."""

from paramtune.programs.layout import number
from paramtune.programs.python_module import WHOLE_IN_32_BITS, Parts, library
from paramtune.programs.scheme import FREE, Scheme

_CAVEAT = (
    "With an opening cost it puts no gap beside a gap in the other sequence, so it scores lower "
    "where the optimum does."
)


def _parts(scheme: Scheme) -> Parts:
    first, later = number(-scheme.inner.first), number(-scheme.inner.extend)
    penalty = f"({first}, {later})" if scheme.inner.open else later
    mode = "local=True" if scheme.mode == "local" else f"terminal_penalty={scheme.ends_a != FREE}"
    return Parts(
        [
            "import numpy as np",
            "from biotite.sequence import GeneralSequence, LetterAlphabet",
            "from biotite.sequence.align import SubstitutionMatrix, align_optimal",
        ],
        [
            "alphabet = LetterAlphabet(LETTERS)",
            "matrix = SubstitutionMatrix(alphabet, alphabet, np.array(SCORES))",
        ],
        [
            "a, b = GeneralSequence(alphabet, a), GeneralSequence(alphabet, b)",
            f"return align_optimal(a, b, matrix, gap_penalty={penalty}, {mode}, max_number=1)[0]",
        ],
        [
            "trace = align(a, b).trace.T",
            'return tuple("".join((s + "-")[k] for k in row) for s, row in zip((a, b), trace))',
        ],
        "int(align(a, b).score)",
    )


BIOTITE = library("biotite", _parts, modes=("global", "local"), caveat=_CAVEAT, **WHOLE_IN_32_BITS)

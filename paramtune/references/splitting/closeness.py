"""How close the test set comes to the training set."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from paramtune.formats.gapless import blast_like
from paramtune.references.splitting.clusters import LEAST_OVERLAP, sequences_of
from paramtune.references.splitting.splits import Split
from paramtune.sequences.duplicates import SHORTEST
from paramtune.sequences.identity import as_dna, dna_codes, identities
from paramtune.sequences.kmers import kmer_sharers
from paramtune.sequences.sequence import Alphabet, Msa

_ALIGNED_PAIRS = 20  # those that share the most k-mers
_LONGEST = 4_000  # residues that are aligned


def closest_identity(split: Split, alignments: Iterable[Msa]) -> float | None:
    """The highest identity found between a held-out and a training sequence, if any are alike.

    Sequences that meet in one of the `alignments` have the identity that it gives them.
    """
    if split.test is None:
        return None
    held, train = (set(sequences_of(side.alignments)) for side in (split.test, split.train))
    homes: dict[str, set[int]] = defaultdict(set)
    found: list[float] = []
    for number, msa in enumerate(alignments):
        found += _in_reference(msa, held, train)
        for residues in sequences_of([msa]):
            homes[residues].add(number)
    left, right = (sorted(s for s in side if len(s) >= SHORTEST) for side in (held, train))
    total = sum(map(len, right))

    def promise(a: str, b: str, kmers: int) -> float:
        """Common k-mers for each residue, beyond what chance may give."""
        return (kmers - 1 - len(a) * len(b) / total) / min(len(a), len(b))

    likely = sorted(
        (promise(left[i], right[j], kmers), left[i], right[j])
        for i, j, kmers in kmer_sharers(left, right, _ALIGNED_PAIRS).tolist()
        if homes[left[i]].isdisjoint(homes[right[j]])
    )
    found += (_aligned(a, b, split.train.alphabet) for _, a, b in likely[-_ALIGNED_PAIRS:])
    return max(found, default=None)


def _in_reference(msa: Msa, held: set[str], train: set[str]) -> Iterator[float]:
    rows, others = ([s in side for s in sequences_of([msa])] for side in (held, train))
    if any(rows) and any(others):
        trained = dna_codes(msa.codes[others])
        for row in dna_codes(msa.codes[rows]):
            yield float(identities(trained, row, LEAST_OVERLAP).max())


def _aligned(a: str, b: str, alphabet: Alphabet) -> float:
    """The share of the shorter sequence that is identical in the best local alignment."""
    aligner, spelled = blast_like(alphabet)
    a, b = (spelled(as_dna(residues[:_LONGEST])) for residues in (a, b))
    best = next(iter(aligner.align(a, b)), None)
    return 0.0 if best is None else best.counts().identities / min(len(a), len(b))

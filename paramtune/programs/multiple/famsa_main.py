"""Align a FASTA file with FAMSA, whose Python package has no command of its own."""

# It runs as a process of its own for each alignment, so it imports nothing of paramtune.
import argparse
import re
from pathlib import Path

OWN_MATRICES = ("PFASUM43", "PFASUM31", "PFASUM60")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fasta", type=Path)
    parser.add_argument("--guide-tree", default="sl")
    matrices = f"{', '.join(OWN_MATRICES)} or a file"
    parser.add_argument("--matrix", default=OWN_MATRICES[0], help=matrices)
    parser.add_argument("--scale", type=float, default=1, help="a factor on the matrix")
    parser.add_argument("--bias", type=float, default=0, help="added to the scaled matrix")
    parser.add_argument("--threads", type=int, default=0, help="default: all cores")
    try:
        print(_aligned(parser.parse_args()), end="")
    except (ImportError, OSError, ValueError) as error:
        parser.exit(2, f"famsa: {error}\n")


def _aligned(options: argparse.Namespace) -> str:
    import pyfamsa
    from scoring_matrices import ScoringMatrix

    if options.matrix in OWN_MATRICES:
        matrix = getattr(pyfamsa, options.matrix)
    else:
        with Path(options.matrix).open() as file:
            matrix = ScoringMatrix.from_file(file)
    scores = [[options.scale * x + options.bias for x in matrix[a]] for a in matrix.alphabet]
    matrix, tree = ScoringMatrix(scores, alphabet=matrix.alphabet), options.guide_tree
    aligner = pyfamsa.Aligner(threads=options.threads, guide_tree=tree, scoring_matrix=matrix)
    text = options.fasta.read_text("utf-8-sig", "replace")
    records = [record.partition("\n") for record in f"\n{text}".split("\n>")[1:]]
    if not records:
        raise ValueError(f"{options.fasta} holds no sequence in FASTA")
    residues = [re.sub("[^A-Z]", "", body.upper()) for _, _, body in records]
    sequences = [  # it refuses three rare letters, which are put back afterwards
        pyfamsa.Sequence(b"%d" % k, re.sub("[JOU]", "X", letters).encode())
        for k, letters in enumerate(residues)
    ]
    rows = {int(row.id): row.sequence.decode() for row in aligner.align(sequences)}
    return "".join(
        f">{records[k][0]}\n{''.join(c if c == '-' else next(letters) for c in rows[k])}\n"
        for k, letters in enumerate(map(iter, residues))
    )


if __name__ == "__main__":
    main()

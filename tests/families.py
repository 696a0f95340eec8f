"""Small multiple alignments for tests."""

import numpy as np

from paramtune.sequences.sequence import Msa, Row, Sequence


def msa_of(*lines):
    """The alignment of gapped upper-case rows, all of them core."""
    rows = []
    for number, line in enumerate(lines):
        columns = np.array([k for k, letter in enumerate(line) if letter != "-"], np.int32)
        sequence = Sequence(f"row{number}", line.replace("-", ""))
        rows.append(Row(sequence, columns, np.ones(len(columns), bool)))
    return Msa("family", tuple(rows), len(lines[0]))


def mutated(text, letters, substitutions, indels, random):
    """Each residue is redrawn with the first chance, and is dropped or doubled with the second."""
    drawn = (random.choice(letters) if random.random() < substitutions else x for x in text)
    return "".join(x * random.choice([0, 2]) if random.random() < indels else x for x in drawn)

"""Simulated protein structures, as the text of PDB files."""

import numpy as np
from Bio.SeqUtils import seq3

AMINO_ACIDS = list("ACDEFGHIKLMNPQRSTVWY")


def fold(seed, length=60):
    """A compact walk of alpha carbons that avoids itself."""
    random, points = np.random.default_rng(seed), [np.zeros(3)]
    while len(points) < length:
        steps = random.normal(size=(12, 3))
        tries = points[-1] + 3.8 * steps / np.linalg.norm(steps, axis=1, keepdims=True)
        room = np.linalg.norm(tries[:, None] - np.array(points), axis=2)[:, :-1].min(1, initial=9)
        points.append(tries[np.argmin(np.linalg.norm(tries, axis=1) + 99 * (room < 5))])
    return np.array(points)


def letters(seed, length=60):
    return "".join(np.random.default_rng(seed).choice(AMINO_ACIDS, length))


def atom(name, number, point, *, chain="A", b=20.0, record="ATOM", altloc=" ", code=" "):
    x, y, z = point
    place = f"{chain}{number:4}{code}   {x:8.3f}{y:8.3f}{z:8.3f}"
    return f"{record:6}{number:5}  CA {altloc}{name:3} {place}  1.00{b:6.2f}           C\n"


def atoms(sequence, points, *, chain="A", b=20.0, missing=()):
    rows = zip(sequence, points, np.broadcast_to(b, len(points)), strict=True)
    lines = [
        atom(seq3(letter).upper(), k + 1, point, chain=chain, b=value)
        for k, (letter, point, value) in enumerate(rows)
        if k not in missing
    ]
    return "".join(lines) + "TER\n"


def seqres(sequence, chain="A"):
    names = [seq3(letter).upper() for letter in sequence]
    return "".join(
        f"SEQRES {k // 13 + 1:3} {chain} {len(names):4}  {' '.join(names[k : k + 13])}\n"
        for k in range(0, len(names), 13)
    )


def write_family(folder, seed, members=3):
    """Different sequences on one fold, so that residue k belongs with residue k."""
    folder.mkdir(parents=True)
    for k in range(members):
        points = fold(seed) + np.random.default_rng(k).normal(0, 0.2, (60, 3))
        (folder / f"p{k}.pdb").write_text(atoms(letters([seed, k]), points))
    return folder

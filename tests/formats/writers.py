"""Write named, gapped rows in each format, and make small families for tests."""

import random

from paramtune import FamilyAlignment
from paramtune.formats.draft import Draft, build

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
NAMES = ["one", "two", "three"]
ROWS = [
    "MKVLAAGIVG--LLLAQWERTYIPASDFGHKLCVNMMKVLDEQHIRSTWYFPGNDEAAKRHLIV",
    "MRVL--GIVGSTLLLSQWDRTYLPASEFGHRLCVNMMKILDEQH---TWYFPGNEEAGKRHLI-",
    "-KVLSAGLVGS-LMLAQWERSYIPGSDFGHKICVNLMKVLEEQHVRSTWFFPGNDEAAKKHLIV",
]


def _blocks(names, rows, size, line):
    return "\n".join(
        "".join(line(name, row[at : at + size], at) for name, row in zip(names, rows, strict=True))
        for at in range(0, len(rows[0]), size)
    )


def _tens(piece):
    return " ".join(piece[at : at + 10] for at in range(0, len(piece), 10))


def _wrapped(row):
    return "\n".join(row[at : at + 25] for at in range(0, len(row), 25))


def fasta(names, rows):
    return "".join(f">{n} a protein\n{_wrapped(r)}\n" for n, r in zip(names, rows, strict=True))


def pir(names, rows):
    return "C; family: test\n" + "".join(
        f">P1;{n}\nstructureX:{n}:1::9::::\n{_wrapped(r)}*\n"
        for n, r in zip(names, rows, strict=True)
    )


def clustal(names, rows):
    body = _blocks(names, rows, 30, lambda name, piece, at: f"{name:16}{piece} {at + 30}\n")
    body = body.replace("\n\n", "\n" + " " * 16 + "**:. *\n\n")
    return "CLUSTAL W (1.83) multiple sequence alignment\n\n\n" + body


def stockholm(names, rows):
    body = _blocks(names, rows, 40, lambda name, piece, at: f"{name:16}{piece}\n")
    return f"# STOCKHOLM 1.0\n#=GF DE a family\n\n{body}//\n"


def msf(names, rows):
    width = len(rows[0])
    header = "".join(f" Name: {name} oo  Len: {width}  Check: 1  Weight: 1.0\n" for name in names)
    body = _blocks(names, rows, 50, lambda name, piece, at: f"{name:16}{_tens(piece)}\n")
    return f"PileUp\n\n MSF: {width}  Type: P  Check: 0 ..\n\n{header}\n//\n\n" + body.replace(
        "-", "."
    )


def phylip_strict_interleaved(names, rows):
    body = _blocks(names, rows, 30, lambda n, piece, at: f"{'' if at else n:10}{_tens(piece)}\n")
    return f" {len(rows)} {len(rows[0])}\n{body}"


def phylip_relaxed_sequential(names, rows):
    body = "".join(f"{name} {_wrapped(row)}\n" for name, row in zip(names, rows, strict=True))
    return f"{len(rows)} {len(rows[0])}\n{body}"


def nexus(names, rows):
    body = _blocks(names, rows, 40, lambda name, piece, at: f"{name:16}{piece}\n")
    return (
        f"#NEXUS\nbegin data;\ndimensions ntax={len(rows)} nchar={len(rows[0])};\n"
        f"format datatype=protein gap=- interleave;\nmatrix\n{body};\nend;\n"
    )


def balibase(names, rows, core=None):
    body = "".join(
        f"<sequence><seq-name>{name}</seq-name><seq-data>{row.lower()}\n</seq-data></sequence>\n"
        for name, row in zip(names, rows, strict=True)
    )
    return (
        f'<?xml version="1.0"?>\n<macsim><alignment>\n{body}<column-score>'
        f"<colsco-name>coreblock</colsco-name><colsco-data>{core or '1 ' * len(rows[0])}"
        "</colsco-data></column-score></alignment></macsim>\n"
    )


def emboss(names, rows):
    counts = dict.fromkeys(names, 0)

    def line(name, piece, at):
        start = counts[name]
        counts[name] += len(piece.replace("-", ""))
        return f"{name:13}{start + (counts[name] > start):7} {piece} {counts[name]:6}\n"

    rule = "#" + "=" * 39
    listing = "".join(f"# {number}: {name}\n" for number, name in enumerate(names, 1))
    return (
        f"{'#' * 40}\n# Program: needle\n{'#' * 40}\n\n{rule}\n#\n"
        f"# Aligned_sequences: {len(rows)}\n{listing}#\n# Length: {len(rows[0])}\n#\n{rule}\n\n"
        f"{_blocks(names, rows, 50, line)}\n\n#{'-' * 39}\n#{'-' * 39}\n"
    )


def table(names, rows):
    return "family\tid_a\tid_b\taligned_a\taligned_b\n" + "\t".join(["f", *names[:2], *rows[:2]])


WRITERS = [
    fasta,
    pir,
    clustal,
    stockholm,
    msf,
    phylip_strict_interleaved,
    phylip_relaxed_sequential,
    nexus,
    balibase,
    emboss,
]


def save(folder, text, name="family.txt"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def gapped(msa):
    """An alignment's rows as text, without inserts and with its core in upper case."""
    rows = []
    for row in msa.rows:
        cells = ["-"] * msa.width
        for letter, column, core in zip(row.sequence.residues, row.columns, row.core, strict=True):
            if column >= 0:
                cells[column] = letter if core else letter.lower()
        rows.append("".join(cells))
    return rows


def msa_of(rows, family="f"):
    return build(Draft([f"{family}{index}" for index in range(len(rows))], rows), family, {})


def mutated(row, rate, rng):
    return "".join(rng.choice(AMINO_ACIDS) if rng.random() < rate else letter for letter in row)


def related_rows(count, seed, rate=0.4, length=60):
    """Descendants of one random ancestor; every second one starts with a gap."""
    rng = random.Random(seed)
    ancestor = mutated("A" * length, 1, rng)
    return ["-M"[index % 2] + mutated(ancestor, rate, rng) for index in range(count)]


def aligned(names, rows):
    return FamilyAlignment(list(names), rows, [""] * len(rows), None, "protein")

"""Make the bundled weights of `context` from those before and after the training on flanks.

    python -m studies.context_blend BEFORE AFTER OUTPUT

The later weights alone lose on bare domains, and a weighted mean of the two keeps most of the gain.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from paramtune.models.context.committee import Committee

SHARE = 0.7  # of the later weights


def blend(before: Committee, after: Committee) -> Committee:
    means = (
        {name: (1 - SHARE) * old[name] + SHARE * new[name] for name in new}
        for old, new in zip(before.networks, after.networks, strict=True)
    )
    return replace(after, networks=Committee.rounded(means).networks)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in "before", "after", "output":
        parser.add_argument(name, type=Path, metavar=name.upper())
    paths = parser.parse_args()
    blend(Committee.load(paths.before), Committee.load(paths.after)).save(paths.output)

"""`paramtune fetch`"""

from typing import Any

import paramtune
from paramtune.cli.options import argument, command, option
from paramtune.cli.output import show


@command(
    argument("accession", "ACCESSION", "such as PF00069 (Pfam) or RF00005 (Rfam)."),
    option("--cache FOLDER", "Default: $PARAMTUNE_CACHE, or the user's cache."),
    option("--refresh", "Download it again."),
)
def fetch(accession: str, as_json: bool, **options: Any) -> None:
    """Download a seed alignment and print its path."""
    path = str(paramtune.fetch(accession, **options))
    if as_json:
        show({"path": path})
    else:
        print(path)  # as it is, for a shell to use

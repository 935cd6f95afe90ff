"""The parser of all commands. Each command's module has ``HELP``, ``EXAMPLES``, ``declare`` and ``run``."""

import argparse
import re
import textwrap
from typing import Any, NoReturn

from ferrospin._cli import (
    estimate,
    fit,
    importance,
    info,
    marginals,
    partition,
    reliability,
    sample,
    sparsify,
)
from ferrospin._version import __version__

_COMMANDS = {
    "sample": sample,
    "info": info,
    "estimate": estimate,
    "marginals": marginals,
    "sparsify": sparsify,
    "log-partition": partition,
    "fit": fit,
    "reliability": reliability,
    "importance": importance,
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e-3 for a flag

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ferrospin",
        description="Exact samples of ferromagnetic Ising models on any graph.",
        epilog=_examples([command.EXAMPLES[0] for command in _COMMANDS.values()]),
    )
    parser.add_argument("--version", action="version", version=f"ferrospin {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in _COMMANDS.items():
        own = commands.add_parser(
            name,
            help=command.HELP,
            usage="%(prog)s GRAPH [options]",
            description=textwrap.fill(f"{command.HELP[0].upper()}{command.HELP[1:]}.", 79),
            epilog=_examples(command.EXAMPLES),
        )
        command.declare(own)
        own.add_argument("--json", action="store_true", help="print the result as one JSON object")
        own.set_defaults(run=command.run)
    return parser


def _examples(lines: list[str]) -> str:
    return "examples:\n" + "\n".join(f"  ferrospin {line}" for line in lines)

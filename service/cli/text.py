"""Users' names on a terminal."""

import re
from contextlib import suppress

import click

# Control characters, and the marks that reverse the direction of the text after them.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(value: object) -> str:
    """The text, with anything that a terminal would obey written as an escape."""
    return UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(value))


def remark(text: str) -> None:
    """On standard error. The solve goes on if nobody reads that any more."""
    with suppress(BrokenPipeError):
        click.echo(text, err=True)

"""The `neuraltb` command."""

import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from neuraltb.cli.arguments import argument_parser
from neuraltb.cli.launching import processes_for
from neuraltb.cli.replacing import name_existing_outputs
from neuraltb.console import say
from neuraltb.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 when done, 2 for bad input or usage, 130 or 143 when stopped."""
    arguments = vars(argument_parser().parse_args(argv))
    command = arguments.pop("command")
    # As an exception, so that half-written outputs are cleared away.
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        with processes_for(command.__name__, arguments):
            name_existing_outputs(command.__name__, arguments)
            command(**arguments)
    except InputError as error:
        say(f"neuraltb: error: {error}")
        return 2
    except PermissionError as error:
        say(f"neuraltb: error: {error.filename}: {error.strerror}")
        return 2
    except KeyboardInterrupt:
        say("Stopped. A training or a download goes on when you give the same command again.")
        return 128 + signal.SIGINT
    except BrokenPipeError:  # The reader has seen enough, as in `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _terminate(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)

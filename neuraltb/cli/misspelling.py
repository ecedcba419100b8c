"""An argument parser that answers a misspelt command or flag with the nearest right one."""

import sys
from argparse import Action, ArgumentParser
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import takewhile
from typing import Any


class SuggestingParser(ArgumentParser):
    def parse_known_args(self, args: Sequence[str] | None = None, namespace: Any = None) -> Any:  # type: ignore[override]
        """Look at the flags first: argparse would say that `--out` is missing, not that `--otu` is wrong."""
        if self._subparsers is None:
            for word in takewhile(lambda word: word != "--", sys.argv[1:] if args is None else args):
                flag = word.partition("=")[0]
                if flag.startswith("--") and " " not in flag and flag not in self._option_string_actions:
                    self.error(f"there is no flag {flag}.{_suggestion(flag, self._option_string_actions)}")
        return super().parse_known_args(args, namespace)

    def _check_value(self, action: Action, value: Any) -> None:
        if action.choices and value not in action.choices and (guess := _suggestion(value, action.choices)):
            self.error(f"there is no {str(action.metavar or action.dest).lower()} {value!r}.{guess}")
        super()._check_value(action, value)


def _suggestion(given: str, known: Iterable[str]) -> str:
    """Dashes are left out of the comparison, or all short flags would look alike."""
    names = {each.lstrip("-"): each for each in known}
    name = given.lstrip("-").lower()
    completions = [each for each in names if name and each.startswith(name)]
    nearest = completions or get_close_matches(name, names, 1)
    return (
        f" Did you mean {' or '.join(names[each] for each in sorted(nearest, key=len)[:2])}?"
        if nearest
        else ""
    )

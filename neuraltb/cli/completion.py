"""Shell completion, made from the commands' arguments."""

from argparse import ArgumentParser

from neuraltb.cli.outputs import print_result

SHELLS = ("bash", "zsh", "tcsh")


def completion(shell: str, parser: ArgumentParser) -> None:
    """Print the script that completes this command's words in a shell."""
    import shtab

    _offer_values(parser, shtab.FILE)
    print_result(shtab.complete(parser, shell))


def _offer_values(parser: ArgumentParser, files: object) -> None:
    """Settings check their own values, with better messages, so argparse is told the choices only here."""
    for action in parser._actions:
        shown = str(action.metavar or "")
        if isinstance(action.choices, dict):
            for command in action.choices.values():
                _offer_values(command, files)
        elif "|" in shown and shown.islower():
            action.choices = shown.split("|")
        elif shown not in ("", "N", "I/N", "NAME", "CODE"):
            vars(action)["complete"] = files

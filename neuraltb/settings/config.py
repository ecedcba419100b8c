"""YAML config files: flat keys, each remembered with its line."""

from pathlib import Path
from typing import Any

import yaml

from neuraltb.errors import InputError, Location
from neuraltb.files import read_text


def read_config(path: Path, encoding: str | None = None) -> tuple[dict[str, Any], dict[str, Location]]:
    """Return the values, and where each key stands. Only plain data is built: no tag runs code."""
    text = read_text(path, encoding)
    values: dict[str, Any] = {}
    locations: dict[str, Location] = {}
    try:
        loader = yaml.SafeLoader(text)
        document = loader.get_single_node()
        if document is not None and not isinstance(document, yaml.MappingNode):
            where = Location(str(path), document.start_mark.line + 1)
            raise InputError("a config holds lines of the form 'key: value'", where)
        for key_node, value_node in document.value if document else ():
            key = str(loader.construct_object(key_node, deep=True)).replace("-", "_")
            where = Location(str(path), key_node.start_mark.line + 1)
            if key in locations:
                raise InputError(f"{key} is already set on line {locations[key].line}", where)
            locations[key] = where
            try:
                value = loader.construct_object(value_node, deep=True)
            except ValueError as error:  # YAML takes 2024-13-45 for a date.
                raise InputError(f"cannot read the value of {key}: {error}", where) from None
            if value is not None:
                values[key] = value
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML: {error.problem}", Location(str(path), line)) from None
    except yaml.reader.ReaderError as error:
        where = Location(str(path), text.count("\n", 0, error.position) + 1)
        raise InputError(f"not valid YAML: {error.reason}", where) from None
    except RecursionError:
        raise InputError("not valid YAML: it is nested too deeply", Location(str(path))) from None
    return values, locations

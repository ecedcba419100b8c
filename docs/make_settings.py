"""Print the settings page: `python docs/make_settings.py > docs/settings.md`. A test keeps it current."""

from typing import Literal, get_args, get_origin

from neuraltb.settings import ALL_PARTS, EditorSettings, HarvestSettings, PartnerSettings

INTRODUCTION = """\
# Settings

<!-- Made by docs/make_settings.py from neuraltb/settings/. -->

Each setting has one name in three places: `batch_tokens` is a key in a YAML config, the flag
`--batch-tokens`, and a Python keyword. Flags and keywords override the config. One config may serve `run`,
`train`, `convert` and `edit`; each takes the keys that it needs. An unknown key is refused with its line.
`parse` and `harvest` take no config.

```yaml
data: corpora/
target: ptb/
source: ud.conllu
extra: {more.mrg: 0.3}
encoder: none
```

A config's relative paths start from `data`, which itself starts from the config's folder. A path that is not
there, but is in the current folder, is taken from the current folder. Paths in flags always are."""

print(INTRODUCTION)
for part in (*reversed(ALL_PARTS), PartnerSettings, HarvestSettings, EditorSettings):
    print(f"\n## {part.__doc__.split('.')[0]}\n\n| setting | default | |\n| --- | --- | --- |")
    for key, field in part.model_fields.items():
        default = f"`{str(field.default).lower()}`" if isinstance(field.default, str | int | float) else ""
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        print(f"| `{key}` | {default} | {' / '.join(choices) + ': ' if choices else ''}{field.description} |")

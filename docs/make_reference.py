"""Prints commands.md from the commands' own help. `make reference` runs it, and a test compares."""

from collections import defaultdict

import click

from helicon_cli.cli.main import COMMANDS, helicon

Record = tuple[str, str]

INTRODUCTION = """# Command reference

`make reference` writes this page from `--help`. Options that several commands have are given once, under
[Shared options](#shared-options). Exit statuses, the environment and shell completion are in
[In the shell](shell.md)."""
FEWEST_SHARING = 3


def listing(records: list[Record]) -> str:
    formatter = click.HelpFormatter(width=110)
    formatter.write_dl(records, col_max=36)
    return formatter.getvalue().rstrip()


def reference() -> str:
    top = click.Context(helicon, info_name="helicon", terminal_width=110, **helicon.context_settings)
    contexts = {name: click.Context(helicon.get_command(top, name), top, name) for name in COMMANDS}
    users: dict[tuple[str, Record], list[str]] = defaultdict(list)
    for name, context in contexts.items():
        for parameter in context.command.params:
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                users[parameter.section, record].append(name)
    shared: dict[str, dict[tuple[str, ...], list[Record]]] = defaultdict(lambda: defaultdict(list))
    for (section, record), names in users.items():
        if len(names) >= FEWEST_SHARING:
            shared[section][tuple(names)].append(record)

    parts = [INTRODUCTION, f"```text\n{top.get_help()}\n```"]
    for name, context in contexts.items():
        formatter = context.make_formatter()
        context.command.format_usage(context, formatter)
        context.command.format_help_text(context, formatter)
        own = [record for (_, record), names in users.items() if name in names and len(names) < FEWEST_SHARING]
        text = "\n\n".join([formatter.getvalue().rstrip(), *([listing(own)] if own else [])])
        links = [
            f"[{section}](#{section.lower()}-options)" for section in shared if any(name in n for n in shared[section])
        ]
        parts.append(f"## {name}\n\n```text\n{text}\n```\n\nShared options: {', '.join(links)}.")
    parts.append("## Shared options")
    for section, groups in shared.items():
        parts.append(f"### {section} options")
        for names, records in groups.items():
            parts.append(f"For {', '.join(f'`{name}`' for name in names)}:\n\n```text\n{listing(records)}\n```")
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(reference())

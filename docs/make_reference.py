"""Prints commands.md from the commands' own help. `make reference` runs it, and a test compares."""

import click

from helicon_cli.cli.main import COMMANDS, helicon

INTRODUCTION = """# Command reference

This page is `--help` for each command, written out by `make reference`.
Exit statuses, the environment and shell completion are in [In the shell](shell.md)."""


def reference() -> str:
    top = click.Context(helicon, info_name="helicon", terminal_width=100, **helicon.context_settings)
    parts = [INTRODUCTION, f"```text\n{top.get_help()}\n```"]
    for name in COMMANDS:
        context = click.Context(helicon.get_command(top, name), top, name)
        parts.append(f"## {name}\n\n```text\n{context.get_help()}\n```")
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(reference())

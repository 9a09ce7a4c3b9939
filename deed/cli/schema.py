"""`deed schema`."""

from deed.cli import terminal


def command() -> None:
    """Print the scenario format as JSON Schema, for completion and checks in an editor."""
    from deed.files.schema import json_schema

    terminal.say_json(json_schema())

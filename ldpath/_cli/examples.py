"""`ldpath examples`."""

import tomllib

import click

from .._base.errors import ProblemError
from .._problem.bundled import SCHEMA_FILE, bundled_name, bundled_problems
from .shared import emit


@click.command(
    "examples",
    epilog="""\b
Examples:
  ldpath examples
  ldpath examples jsq-theorem-4 > mine.toml
  ldpath examples --schema > problem.schema.json""",
)
@click.argument("name", required=False)
@click.option("--schema", is_flag=True, help="Print the JSON Schema of problem files, for an editor.")
def command(name: str | None, schema: bool) -> None:
    """List the bundled problems, or print the file of the one called NAME.

    Every command takes such a name in place of a file.
    """
    problems = bundled_problems()
    if schema and name is not None:
        raise ProblemError("takes no name; leave one of the two out", "--schema")
    if schema:
        emit(SCHEMA_FILE.read_text(encoding="utf-8"))
    elif name is None:
        width = max(map(len, problems), default=0)
        titles = {
            key: tomllib.loads(file.read_text("utf-8")).get("title", "") for key, file in problems.items()
        }
        emit("\n".join(f"{key:{width}}  {title}".rstrip() for key, title in titles.items()))
    elif bundled_name(name) in problems:
        emit(problems[bundled_name(name)].read_text(encoding="utf-8"))
    else:
        from .._base.spec import suggest

        raise ProblemError(f"is not a bundled problem; {suggest(bundled_name(name), problems)}", value=name)

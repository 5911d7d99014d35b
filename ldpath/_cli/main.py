"""The `ldpath` command: its subcommands, each imported when it is called, and its exit statuses."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from .._base.errors import ComputationError, ProblemError
from .._base.interrupts import keeping_interrupts
from .._base.version import __version__
from .console import tolerate_any_console, warn

COMMANDS = {
    "solve": "Find the exponent and the most likely path to the event.",
    "verify": "Check the certificate in a saved result.",
    "candidates": "Rank the topologies of paths by their cost.",
    "fluid": "Show the most likely behaviour from the start.",
    "sweep": "Vary one key or two: a curve or a phase diagram.",
    "refute": "Search for a counterexample to a claim.",
    "probability": "Compute the probability of the event at a given scale.",
    "size": "Find the least scale that keeps the probability under a target.",
    "export": "Write the Markov chain for PRISM or Storm.",
    "fit": "Fit a Markov source to a measured trace.",
    "plot": "Draw a saved result.",
    "examples": "List the bundled problems, or print one.",
}
"""Each command, which is also the name of its module, and its line in `ldpath --help`."""

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            from .._base.spec import suggest

            ctx.fail(f"No such command {cmd_name!r}; {suggest(cmd_name, COMMANDS)}")
        command: click.Command = import_module(f".{cmd_name}", __package__).command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        # Left to itself, click would end with status 1, which here means a failed computation.
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(PIPE_CLOSED)


@click.group(
    "ldpath",
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  ldpath solve jsq-theorem-4 --plot path.png
  ldpath examples jsq-theorem-4 > mine.toml
  ldpath solve mine.toml --set event.time=4

\b
`ldpath COMMAND --help` tells more. Exit status: 0 with a result,
1 when a computation fails, 2 for bad input, 130 on Ctrl-C.""",
)
@click.version_option(__version__, message="ldpath %(version)s")
def cli() -> None:
    """How unlikely is it that a queueing system overflows, and how does it happen when it does?"""


def run(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status. A failure is one message on standard error."""
    tolerate_any_console()
    try:
        with keeping_interrupts():
            status = cli.main(arguments, prog_name="ldpath", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except ProblemError as error:
        return _fail(str(error), BAD_INPUT)
    except ComputationError as error:
        return _fail(str(error), FAILED)
    except MemoryError:
        return _fail("out of memory; try a smaller problem", FAILED)
    except OSError as error:
        return _fail(str(error), FAILED)
    except Exception as error:
        if os.environ.get("LDPATH_TRACEBACK"):
            raise
        fault = f"{type(error).__name__}: {error}"
        return _fail(f"a fault in ldpath ({fault}); please report it, run with LDPATH_TRACEBACK=1", FAILED)
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    warn(message, "error")
    return status

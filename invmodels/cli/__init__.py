"""The command line: tables go to standard output or a file, and notes to standard error."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from invmodels.cli.commands import answer
from invmodels.cli.flags import idle_flags, make_parser, read_settings
from invmodels.cli.inputs import Inputs, read_files
from invmodels.cli.output import check_output, write
from invmodels.cli.workspaces import refuse_files, update, use_workspace
from invmodels.core.errors import InputError, count_of
from invmodels.launch import open_dashboard, pass_on_saving_flags

DONE, SOME_INVALID, REFUSED = range(3)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0].startswith(("--port", "--host", "--data-dir", "--no-autosave")):
        words.insert(0, "app")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # As on standard error: a letter that the console's code page lacks must stop nothing.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = make_parser().parse_args(words)
        if options.command == "app":
            pass_on_saving_flags(options.data_dir, options.no_autosave)
            open_dashboard(options.port, options.host)
            return DONE
        if options.command == "update":
            print(*(f"note: {note}" for note in update(options)), sep="\n", file=sys.stderr)
            return DONE
        return _run(options)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename or 'Output'}: {error.strerror}. Check the path and its rights."
    except Exception as error:
        message = f"This is a fault of ours; please report it ({type(error).__name__}: {error})."
    print(f"invmodels: {message}", file=sys.stderr)
    return REFUSED


def _run(options: argparse.Namespace) -> int:
    check_output(options)
    keywords = read_settings(options.set)
    files = Inputs(notes=idle_flags(options))
    try:
        if options.workspace:
            refuse_files(options)
        read_files(options, files)
        result = use_workspace(options, files, keywords) if options.workspace else None
        result = result or answer(options, files, keywords)
        files.notes += result.notes
    finally:
        for note in files.notes:
            print(f"note: {note}", file=sys.stderr)
    write(options, result, files, keywords)
    invalid = int((result.table["status"] == "invalid").sum()) if "status" in result.table else 0
    if invalid:
        print(f"invmodels: {count_of(invalid, 'invalid row')}; see the notes.", file=sys.stderr)
    return SOME_INVALID if invalid else DONE

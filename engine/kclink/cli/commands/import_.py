from typing import Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from kclink.api.importing import import_study
from kclink.cli.options import with_table_options
from kclink.cli.program import program
from kclink.library.sources import TableOptions


@program.command("import")
@with_table_options
def import_command(
    source: Annotated[str, typer.Argument(metavar="FILE", help="A table file or a study folder.")],
    options: TableOptions,
    study_id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="Default: from the title.")
    ] = None,
    title: Annotated[str | None, typer.Option(help="Default: the file's name.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace your study of this id.")
    ] = False,
) -> None:
    """Store a table file or a study folder as a study of your own."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Reading", total=1)

        def advance(done: float, step: str) -> None:
            bar.update(task, completed=done, description=step)

        saved = import_study(
            source, study_id, title=title, replace=replace, progress=advance, **options
        )
    print(f"Imported as {saved}. See it in the app, or with: kclink evaluate {saved}")

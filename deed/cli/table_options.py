"""Options that settle what a table named on the command line leaves open."""

from typing import Annotated

import typer

Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help='The decimal mark of a table, "." or ",".')]
Delimiter = Annotated[str | None, typer.Option(metavar="MARK", help='Between fields: ",", ";", "|", tab or space.')]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The code page of a table, such as cp1251.")]

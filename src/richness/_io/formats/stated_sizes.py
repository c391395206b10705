"""For the files of EstimateS and PC-ORD, whose first rows state the table's size."""

from richness._io.grid import Grid
from richness._messages.errors import InputError


def wrong_size(program: str, stated: str, found: str) -> InputError:
    return InputError.of(
        "damaged_file",
        f"This {program} file says that it has {stated}, but it has {found}.",
        "Correct the numbers at its top, or fetch it again.",
    )


def filled_cells(grid: Grid, row: int) -> list[str]:
    return [cell for cell in grid.row(row) if cell] if row < len(grid) else []

"""Find what a student wrote, and under which task, for a person to read."""

from mcvr.grading.notebooks import Cell, defines, handout, has_heading
from mcvr.homework import ExerciseSet

# The key of the cells that come before the first task.
START = "start"


def _essence(cell: Cell) -> str:
    return "".join(cell.source.split())


def own_cells(cells: list[Cell], exercises: ExerciseSet) -> dict[str, list[Cell]]:
    """Return the cells that differ from the handout, by the name of their task.

    A cell is placed by its id, else by the heading or answer in it, else with the cell above.
    """
    given = handout(exercises.name)
    ids, unchanged = {cell.id for cell in given}, {"", *map(_essence, given)}
    found: dict[str, list[Cell]] = {START: [], **{task.name: [] for task in exercises.tasks}}
    current = START
    for cell in cells:
        belongs = defines if cell.kind == "code" else has_heading
        names = [task.name for task in exercises.tasks if belongs(cell.source, task)]
        if cell.id in ids and not names:
            names = [cell.id.partition("-")[0]]
        current = names[-1] if names else current
        if _essence(cell) not in unchanged:
            for name in names or [current]:
                found[name].append(cell)
    return found


def blank_proofs(cells: list[Cell], exercises: ExerciseSet) -> list[str]:
    """Name the proofs that are surely not attempted. A doubtful one is left to the marker."""
    own = own_cells(cells, exercises)
    proofs = [task.name for task in exercises.tasks if task.manual]
    empty = [name for name in proofs if not own[name]]
    with_prose = {name for name in own if any(cell.kind != "code" for cell in own[name])}
    stubs = {_essence(c) for c in handout(exercises.name) if c.id in [f"{p}-answer" for p in empty]}
    # Prose under another task may be this proof, moved or parted from its heading.
    untouched = sum(_essence(cell) in stubs for cell in cells) >= len(empty)
    return empty if not with_prose or (untouched and with_prose <= set(proofs)) else []

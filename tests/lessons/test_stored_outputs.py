"""What a reader with no kernel sees: the outputs that `tools/refresh.py` stores."""

from pathlib import Path

import nbformat
import pytest

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_outputs_come_from_one_clean_run_and_pictures_are_described(lesson):
    cells = [cell for cell in nbformat.read(lesson, as_version=4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        for output in cell.outputs:
            data = output.get("data", {})
            assert output.output_type != "error" and output.get("name") != "stderr", cell.source
            assert not any("widget" in kind for kind in data), "Run tools/refresh.py"
            assert "image/png" not in data or output.metadata["image/png"]["alt"], cell.source
        if cell.source.startswith("labs."):
            assert "lab" in cell.metadata.tags and "image/png" in cell.outputs[0].data

"""Made-up submissions, all cut from one stored notebook."""

import json
from pathlib import Path

import pytest

# A filled-in notebook as the first release handed it out. It is never regenerated: every later
# release must still grade it. Its extension keeps nbval away.
FILLED = Path(__file__).with_name("filled_format_1.ipynb.json")


class Notebook:
    """The stored notebook, with chainable edits."""

    def __init__(self):
        self.data = json.loads(FILLED.read_bytes())
        self.cells = self.data["cells"]

    def index(self, id):
        return [cell.get("id") for cell in self.cells].index(id)

    def put(self, id, source):
        self.cells[self.index(id)]["source"] = source
        return self

    def edit(self, id, old, new):
        source = "".join(self.cells[self.index(id)]["source"])
        assert old in source
        return self.put(id, source.replace(old, new))

    def add(self, after, source, kind="code"):
        cell = {"cell_type": kind, "metadata": {}, "source": source}
        self.cells.insert(self.index(after) + 1, cell)
        return self

    def delete(self, *ids):
        for id in ids:
            del self.cells[self.index(id)]
        return self

    def move(self, id, position):
        self.cells.insert(position, self.cells.pop(self.index(id)))
        return self

    def stripped(self):
        """As an editor that keeps no metadata and no cell ids saves it."""
        self.data |= {"metadata": {"colab": {"provenance": []}}, "nbformat_minor": 0}
        for cell in self.cells:
            cell.pop("id", None)
            cell["metadata"] = {}
        return self

    def encode(self, encoding="utf-8"):
        return json.dumps(self.data, indent=1, ensure_ascii=False).encode(encoding, "replace")


@pytest.fixture(scope="session")
def filled():
    return Notebook


@pytest.fixture(scope="session")
def hand_in():
    def write(folder, files):
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder

    return write

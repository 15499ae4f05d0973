"""``python -m mcvr`` is the ``mcvr`` command."""

from mcvr.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

"""``python -m arap_verify``."""

from arap_verify.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())

"""`python -m otala_geo` is the `otala` command."""

from otala_geo.cli import main

if __name__ == "__main__":
    main()

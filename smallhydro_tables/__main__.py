"""`python -m smallhydro_tables` is the `smallhydro` command."""

from smallhydro_tables.cli import main

if __name__ == "__main__":
    main()

"""`python -m stodola` is the `stodola` command."""

from stodola.cli.main import main

if __name__ == "__main__":
    main(prog_name="stodola")

"""``python -m fishbmi`` is the ``fishbmi`` command."""

from fishbmi.cli import main

if __name__ == "__main__":
    main()

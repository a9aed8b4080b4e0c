"""`python -m routeyard`."""

from routeyard.cli import main

if __name__ == "__main__":
    main()

"""Speed and memory, as docs/performance.md reports them."""

import argparse
from importlib import import_module

from benchmarks.harness import measure

NAMES = (
    *("kernels", "tracker", "pages", "budgets", "scaling", "scanning", "imports", "audit"),
    *("extractors", "significance", "reproduction"),
    *("reading", "recordings", "sharing"),
)
ON_REQUEST = ("chbmit",)


def main() -> None:
    parser = argparse.ArgumentParser("make bench", description=__doc__)
    offered = f"of {', '.join(NAMES)} (default: all), or {', '.join(ON_REQUEST)}"
    parser.add_argument("names", nargs="*", help=offered)
    names = parser.parse_args().names
    if unknown := set(names) - {*NAMES, *ON_REQUEST}:
        parser.error(f"there is no benchmark named {', '.join(sorted(unknown))}")
    measure(int)  # Starts the server from which the others are forked, while this one is small.
    for name in names or NAMES:
        print(f"\n## {name.capitalize()}", flush=True)
        import_module(f"benchmarks.{name}").main()


if __name__ == "__main__":
    main()

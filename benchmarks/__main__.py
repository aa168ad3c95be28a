"""Print every speed figure beside its peer or baseline: python -m benchmarks [NAME ...]"""

import subprocess
import sys

NAMES = (
    "solvers",
    "lot_sizing",
    "line",
    "simulation",
    "promises",
    "reading",
    "forecasting",
    "plan",
    "spend_limit",
    "models_from_history",
    "sliders",
    "workspace",
    "users",
)


def main() -> int:
    failed = 0
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name} ==", flush=True)
        # A process each, so that one's memory and warm caches are not another's.
        failed |= subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) != 0
    return failed


if __name__ == "__main__":
    sys.exit(main())

"""The entry point of `ldpath` and of `python -m ldpath`."""

import os
import sys


def main() -> None:
    """Run the command line."""
    # The programs are small, so BLAS threads only slow them. Each library reads this when it is loaded.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    os.environ["MPLBACKEND"] = "agg"
    try:
        from ._cli.main import run

        sys.exit(run())
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()

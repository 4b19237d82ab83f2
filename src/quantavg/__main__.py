import sys

if not sys.flags.safe_path:
    del sys.path[0]  # the working folder, where a user's own modules would shadow those that we import

from quantavg.cli import main

raise SystemExit(main())

from quantavg.cli import main

raise SystemExit(main())

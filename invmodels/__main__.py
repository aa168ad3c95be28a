import sys

from invmodels.cli import main

sys.exit(main())

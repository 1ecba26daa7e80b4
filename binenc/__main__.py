import sys

from binenc.cli.main import main

sys.exit(main())

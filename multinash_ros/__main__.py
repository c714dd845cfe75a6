import sys

from multinash_ros.cli import main

sys.exit(main())

"""Python runs this as it starts, so that a process that a test starts has the tests' clock."""

import os
import time

import time_machine

time_machine.travel(time.time() + float(os.environ["TEST_CLOCK_OFFSET"])).start()

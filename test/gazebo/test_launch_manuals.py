import re
from pathlib import Path

import pytest

from multinash_ros.nodes.gazebo_launching import GAZEBO_ARGUMENTS
from multinash_ros.nodes.playback import REPLAY_ARGUMENTS


@pytest.mark.parametrize(
    ("file", "arguments"), [("gazebo.launch.py", GAZEBO_ARGUMENTS), ("replay.launch.py", REPLAY_ARGUMENTS)]
)
def test_the_manual_lists_each_launch_argument_with_its_default(file, arguments):
    manuals = "\n".join(page.read_text() for page in (Path(__file__).parents[2] / "docs").glob("*.md"))
    table = re.search(rf"^\| argument of `{file}` .*?\n\n", manuals, re.MULTILINE | re.DOTALL)[0]
    documented = dict(re.findall(r"^\| `(\w+)` \| (?:`(.*?)`)?", table, re.MULTILINE))
    assert documented == {name: argument.default or "" for name, argument in arguments.items()}

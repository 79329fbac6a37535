import json
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
EXAMPLES = CHECKOUT / "examples"
SWITCH = EXAMPLES / "packet-switch.toml"


def command(*arguments, check=True, **keywords):
    """Runs the command as the package ships it."""
    words = [sys.executable, "-m", "exactq", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, check=check, timeout=120, **keywords)


def command_json(*arguments):
    return without_times(json.loads(command(*arguments, "--json").stdout))


def without_times(value):
    if isinstance(value, dict):
        return {key: without_times(item) for key, item in value.items() if key != "seconds"}
    return [without_times(item) for item in value] if isinstance(value, list) else value
